"""The questions on the motor on its bracket: the transfer function, the sag, the coupling and the resonance.

On its bracket the motor has the transfer function W(s) = x/F = k/(s² + a1·s + a0). The static sag and the amplitude
of the vibration add up to an offset between the shafts, which the coupling must absorb.
"""

import math

from drivelab.course import common
from drivelab.course.unbalance import questions
from drivelab.course.unbalance.solution import UnbalanceSolution
from drivelab.marking import Number, Numbers, Question, Slip
from drivelab.marking.slips import RPM_FOR_RAD_PER_S
from drivelab.mechanics.constants import GRAVITY, RPM
from drivelab.mechanics.unbalance import Mount

PERMITTED_OFFSET = 0.2e-3  # m, the offset between its shafts that the coupling absorbs

NOT_DIVIDED_BY_MASS = Slip(
    "not-divided-by-mass",
    "The coefficient of s² must be 1. Divide both the numerator and the denominator by your "
    "coefficient of s².",
)
SAG_LEFT_OUT = Slip(
    "sag-left-out",
    "You included only the vibration. The weight of the motor also causes a sag, and the motor "
    "vibrates around that lower position.",
)
VIBRATION_LEFT_OUT = Slip(
    "vibration-left-out", "You included only the sag. Add the amplitude of the vibration to it."
)
STATIC_DEFLECTION = Slip(
    "static-deflection",
    "You took the amplitude as F/c, which is true only far below resonance. Here the term mω² is too "
    "large to be ignored.",
)
JOINT_TAKES_ALL = Slip(
    "joint-sags-with-bracket",
    "This is the total sag. Springs in series carry the same force, so the stiffer spring has the "
    "smaller deformation.",
)
FULL_SPEED_FORCE = Slip(
    "force-of-full-speed",
    "You used the force at the full speed. The unbalance stays the same, but its force is "
    "proportional to the square of the speed.",
)


def static_sag(mount: Mount) -> float:
    """Return the deflection mg/c in m under the motor's own weight."""
    return mount.mass * GRAVITY / mount.stiffness


def transfer_coefficients(w: UnbalanceSolution, damping_hz: float) -> list[float]:
    """Return [k, a1, a0] = [1/m, 2ζω0, ω0²]. The ω0 of the damping term is given apart, in Hz, for a slip's sake."""
    gain = 1 / w.motor_mass
    a1 = 2 * w.damping_ratio * math.tau * damping_hz
    a0 = (math.tau * w.bracket_natural_hz) ** 2
    return [gain, a1, a0]


def velocity_from_transfer_function(w: UnbalanceSolution) -> float:
    """Return the RMS velocity F·|iω·W(iω)|/√2 in m/s."""
    gain, a1, a0 = w.transfer_function
    s = 1j * w.n_motor * RPM
    return abs(w.force * gain * s / (s**2 + a1 * s + a0)) / math.sqrt(2)


def velocity_without_inertia(w: UnbalanceSolution) -> float:
    """Return the RMS velocity in m/s that follows from taking the static deflection F/c for the amplitude."""
    gain, _, a0 = w.transfer_function
    return w.force * gain / a0 * w.n_motor * RPM / math.sqrt(2)


def vibration_amplitude(w: UnbalanceSolution) -> float:
    """Return the amplitude X = √2·v_rms/ω on the bracket, in m."""
    return w.bracket_rms_velocity * math.sqrt(2) / (w.n_motor * RPM)


BRACKET_RMS_VELOCITY = Number[UnbalanceSolution](
    "bracket_rms_velocity",
    "RMS velocity on the bracket",
    unit="m/s",
    solve=velocity_from_transfer_function,
    method="X = F·|W(iω)|, and v_rms = Xω/√2",
    hint="Put `s = 1j * omega` into your transfer function, and take the magnitude with `abs`. Multiply it "
    "by the force to get the amplitude. Then find the RMS velocity as you did for the rigid bracket.",
    slips={
        questions.PEAK_FOR_RMS: lambda w: w.bracket_rms_velocity * math.sqrt(2),
        RPM_FOR_RAD_PER_S: lambda w: w.bracket_rms_velocity / RPM,
        questions.RIGID_MOUNTS_DAMPING: lambda w: questions.bracket_velocity(
            w, w.natural_hz / w.bracket_natural_hz
        ),
        STATIC_DEFLECTION: velocity_without_inertia,
    },
)
BRACKET_ZONE = questions.zone_question(
    "bracket_zone",
    "Zone on the bracket",
    solve=lambda w: questions.zone(w.bracket_rms_velocity),
    slips={
        questions.ZONE_IN_M_PER_S: lambda w: questions.zone(w.bracket_rms_velocity / 1000),
        questions.PEAK_FOR_RMS: lambda w: questions.zone(w.bracket_rms_velocity * math.sqrt(2)),
    },
)
QUESTIONS: tuple[Question[UnbalanceSolution], ...] = (
    Numbers(
        "transfer_function",
        "Transfer function on the bracket",
        length=3,
        names=("k", "a1", "a0"),
        solve=lambda w: transfer_coefficients(w, w.bracket_natural_hz),
        method="[k, a_1, a_0] = [1/m, b/m, c/m], where c includes the bracket and b = 2ζ√(cm)",
        hint="In the equation of motion, replace the velocity with s·x and the acceleration with s²·x. Write "
        "the force simply as F, and solve for x/F. Then divide the numerator and the denominator by the "
        "coefficient of s².",
        slips={
            questions.RIGID_MOUNTS_DAMPING: lambda w: transfer_coefficients(w, w.natural_hz),
            NOT_DIVIDED_BY_MASS: lambda w: [
                coefficient * w.motor_mass for coefficient in w.transfer_function
            ],
        },
    ),
    BRACKET_RMS_VELOCITY,
    BRACKET_ZONE,
    Number(
        "sag",
        "Total sag",
        unit="m",
        solve=lambda w: GRAVITY / (math.tau * w.bracket_natural_hz) ** 2,
        method="x_sag = mg/c",
        hint="The weight of the motor is a constant force. Apply Hooke's law, with the stiffness of the mount "
        "and the bracket together.",
        slips={common.MASS_FOR_WEIGHT: lambda w: w.sag / GRAVITY},
    ),
    Number(
        "joint_sag",
        "Sag of the joints alone",
        unit="m",
        solve=lambda w: w.sag * (w.bracket_natural_hz / w.natural_hz) ** 2,
        method="mg/c_mount",
        hint="The joints and the bracket are in series, so the joints carry the whole weight of the motor. "
        "Apply Hooke's law, with the stiffness of the whole mount.",
        slips={JOINT_TAKES_ALL: lambda w: w.sag},
    ),
    Number(
        "coupling_share",
        "Largest offset as a fraction of the limit",
        solve=lambda w: (w.sag + vibration_amplitude(w)) / PERMITTED_OFFSET,
        method="(x_sag + X)/0.2 mm",
        hint="The offset is largest at the lowest point of the vibration. Find how far the motor is then from "
        "its position without any load. Divide this distance by the limit, with both in metres.",
        slips={
            SAG_LEFT_OUT: lambda w: vibration_amplitude(w) / PERMITTED_OFFSET,
            VIBRATION_LEFT_OUT: lambda w: w.sag / PERMITTED_OFFSET,
        },
    ),
    Number(
        "resonant_amplitude",
        "Amplitude at resonance, on soft pads",
        unit="m",
        solve=lambda w: w.unbalance / (2 * w.damping_ratio * w.motor_mass),
        method="X = UΩ²/(bΩ) with Ω = √(c/m), which gives X = U/(2ζm) for any c",
        hint="Find the stiffness of the pads from the natural frequency, and then the damping coefficient. "
        "Calculate the force again for the lower speed. Then find the amplitude from the transfer "
        "function at that speed.",
        slips={FULL_SPEED_FORCE: lambda w: 4 * w.resonant_amplitude},
    ),
)
