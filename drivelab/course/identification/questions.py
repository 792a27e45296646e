"""The inputs and questions of lab 9: what the drawing predicts, and what the student identifies on the bench."""

import math
from dataclasses import replace

from drivelab.course import common
from drivelab.course.identification.bench import Servo, as_built, speed_step
from drivelab.course.identification.prediction import PredictionQuestion, expected_run
from drivelab.course.identification.solution import ServoSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import AtLeast, AtMost, Exactly, Input, Measurement, Number, Question, Slip
from drivelab.marking.experiment import Need
from drivelab.mechanics.two_mass import TwoMass
from drivelab.simulation import Chirp, Sine

# The band in which the antiresonance and the resonance must lie
LOWEST_HZ, HIGHEST_HZ = 15, 200

SWAPPED = Slip(
    "dip-and-peak-swapped",
    "The antiresonance and the resonance are exchanged. The antiresonance is the dip, and it has "
    "the lower frequency.",
)
INERTIAS_SWAPPED = Slip(
    "inertias-swapped",
    "The two inertias are exchanged. At the antiresonance the motor stands still, and only the "
    "load oscillates.",
)
NOT_SQUARED = Slip(
    "frequencies-not-squared",
    "The ratio of the frequencies was not squared. A natural frequency is inversely proportional "
    "to the square root of the inertia.",
)
MOTOR_ALONE = Slip(
    "high-frequency-inertia",
    "This is only the inertia on the motor's side, which the response shows above the resonance. "
    "The drive moves as one body only well below the antiresonance.",
)
FRICTIONS_SWAPPED = Slip(
    "frictions-swapped",
    "The dry and the viscous friction are exchanged. The fit returns its coefficients in the same "
    "order as your columns.",
)
NO_FRICTION = Slip("friction-left-out", "Your model never slows down, because it has no friction.")
NO_VISCOUS_FRICTION = Slip(
    "viscous-friction-left-out",
    "Your model has no viscous friction, so it loses speed too slowly after the torque is switched off. "
    "Viscous friction needs a damper between the motor and the ground.",
)

# What is calculated from the readings follows through, even from invented ones. So the readings carry most points.
READING_POINTS = 4
READING_TOLERANCE = 0.03
FRICTION_TOLERANCE = 0.05

INPUTS = (
    Input(
        "J_rotor", "J_rotor", "kg·m²", "inertia of the motor, from its data sheet", 0.004, low=2e-4, high=0.1
    ),
    Input("J_load", "J_load", "kg·m²", "inertia of the load, from the drawing", 0.006, low=2e-4, high=0.3),
    Input(
        "K_shaft", "c_shaft", "N·m/rad", "stiffness of the shaft, from the drawing", 1000, low=10, high=1e5
    ),
    Input("M_max", "M_max", "N·m", "largest torque of the motor", 8, low=2, high=20),
    Input("sample_rate", "f_s", "Hz", "sample rate of the bench", 2000, low=2000, high=5000, whole=True),
    Input("bits", "N", "", "number of bits of the encoder", 17, low=16, high=24, whole=True),
)


def as_drawn(w: ServoSolution) -> TwoMass:
    """Return the drive as its drawing and its data sheet describe it."""
    return TwoMass(w.J_rotor, w.J_load, w.K_shaft)


def check(w: ServoSolution) -> None:
    """Refuse a drive whose natural frequencies, as built, lie outside the band that the student examines."""
    shaft = as_built(w).shaft
    if shaft.antiresonance < math.tau * LOWEST_HZ or shaft.resonance > math.tau * HIGHEST_HZ:
        raise InputError(
            tr(
                "The natural frequencies of the drive must lie between {low} and {high} Hz, and "
                "those of this drive do not. Change K_shaft, J_rotor or J_load.",
                low=LOWEST_HZ,
                high=HIGHEST_HZ,
            )
        )


def as_identified(w: ServoSolution) -> Servo:
    """Return the drive as the earlier answers describe it, with the true damping ratio."""
    return replace(
        as_built(w), J1=w.J1, J2=w.J2, K=w.K, friction=w.friction, viscous_friction=w.viscous_friction
    )


def _dip_hz(w: ServoSolution) -> float:
    return as_built(w).shaft.antiresonance / math.tau


def _peak_hz(w: ServoSolution) -> float:
    return as_built(w).shaft.resonance / math.tau


SLOW_RUN: tuple[Need[ServoSolution], ...] = (
    AtLeast(
        "torque.amplitude",
        "run-too-weak",
        "The torque is too weak to keep the motor moving and to reach a high speed.",
        sound=lambda w: 0.4 * w.M_max,
        limit=lambda w: 2 * as_built(w).friction,
    ),
    AtMost(
        "torque.hz",
        "wrong-setting",
        "The sine is too fast for a fit that treats the drive as one rigid body with friction.",
        sound=0.5,
        limit=lambda w: _dip_hz(w) / 3,
    ),
    AtLeast("duration", "log-too-short", "The run contains too few periods of the sine.", sound=4, limit=0.3),
    Exactly(
        "torque",
        "wrong-setting",
        "This signal does not change the speed slowly over a wide range, as a slow sine does.",
        sound=lambda w: Sine(0.4 * w.M_max, 0.5),
    ),
)
SWEEP: tuple[Need[ServoSolution], ...] = (
    AtLeast(
        "torque.end_hz",
        "sweep-range",
        "The chirp does not continue well past the peak.",
        sound=200,
        limit=_peak_hz,
    ),
    AtMost(
        "torque.start_hz",
        "sweep-range",
        "The chirp does not start well below the dip.",
        sound=3,
        limit=_dip_hz,
    ),
    AtLeast(
        "torque.amplitude",
        "run-too-weak",
        "The chirp is so weak that friction and the encoder's steps distort the response.",
        sound=lambda w: 0.7 * w.M_max,
        limit=lambda w: 0.06 * w.M_max,
    ),
    AtLeast("duration", "log-too-short", "The record is too short for the chirp.", sound=6, limit=0.6),
    AtLeast(
        "torque.duration", "wrong-setting", "The chirp passes each frequency too quickly.", sound=6, limit=0.6
    ),
    Exactly(
        "torque",
        "wrong-setting",
        "This signal does not excite all the frequencies near the dip and the peak, as a chirp does.",
        sound=lambda w: Chirp(0.7 * w.M_max, 3, 200, 6),
    ),
    AtMost("torque.duration", "log-too-short", "The record ends before the chirp does.", sound=6),
    AtMost(
        "torque.end_hz",
        "sweep-range",
        "The chirp covers so wide a range that it spends little time near the dip and the peak.",
        sound=200,
    ),
)

SURPRISE, CONCLUSIONS = common.written(
    surprise="At the dip the motor hardly moves, so friction, the encoder's steps and leakage from other "
    "frequencies make up much of the output. With one segment, the coherence is 1 for any record. "
    "The information in a step is at its start, where the window is almost zero. A fit in the "
    "time domain uses that start.",
    hint="For question 1, compare the amplitude of the speed at the dip with the resolution of the speed. "
    "For question 2, write out the formula of the coherence for a single segment. For question 3, find "
    "the part of the record in which a step of the torque changes. What does the window do to that part?",
    conclusions="Both inertias are larger and the stiffness is lower than on the drawing. A brake, a fixture "
    "and hubs add inertia, and the hubs twist. The two values of J agree within a few per cent. "
    "The first is more reliable, because dry friction distorts the frequency response. The model "
    "rings for too long, because it lacks the damping of the shaft.",
)
NETWORK = PredictionQuestion(
    "network",
    "Your model",
    solve=lambda w: expected_run(as_identified(w)),
    points=2,
    method="A spring connects the two inertias. The torque, the dry friction and a damper to the ground "
    "act on the motor.",
    hint="The model needs six parts: two inertias, a spring, a torque, a dry friction, and a damper "
    "between the motor and the ground. A damper in parallel with the spring is not required.",
    slips={
        NO_FRICTION: lambda w: expected_run(replace(as_identified(w), friction=0, viscous_friction=0)),
        NO_VISCOUS_FRICTION: lambda w: expected_run(replace(as_identified(w), viscous_friction=0)),
    },
)
QUESTIONS: tuple[Question[ServoSolution], ...] = (
    Number(
        "drawn_antiresonance_hz",
        "Antiresonance according to the drawing",
        unit="Hz",
        solve=lambda w: as_drawn(w).antiresonance / math.tau,
        method="f_a = √(c_shaft/J_load)/2π",
        hint="At the antiresonance, the motor stands still and only the load oscillates on the shaft. The "
        "square root gives an angular frequency in rad/s, which you must convert to Hz.",
        slips={
            SWAPPED: lambda w: as_drawn(w).resonance / math.tau,
            INERTIAS_SWAPPED: lambda w: math.sqrt(w.K_shaft / w.J_rotor) / math.tau,
        },
    ),
    Number(
        "drawn_resonance_hz",
        "Resonance according to the drawing",
        unit="Hz",
        solve=lambda w: as_drawn(w).resonance / math.tau,
        method="f_r = √(c_shaft(1/J_rotor + 1/J_load))/2π",
        hint="At the resonance, the two inertias oscillate against each other, so both appear in the "
        "formula. The square root gives an angular frequency in rad/s, which you must convert to Hz.",
        slips={SWAPPED: lambda w: as_drawn(w).antiresonance / math.tau},
    ),
    Number(
        "speed_step",
        "Smallest step of the recorded speed",
        unit="rad/s",
        solve=speed_step,
        method="Δω = 2π·f_s/2^N",
        hint="First find the angle of one count in radians. Then find the time between two samples. The "
        "smallest step of the speed is one count in this time.",
    ),
    SURPRISE,
    Measurement(
        "total_inertia",
        "Total inertia",
        unit="kg·m²",
        solve=lambda w: as_built(w).J1 + as_built(w).J2,
        drawing=lambda w: w.J_rotor + w.J_load,
        needs=SLOW_RUN,
        tolerance=READING_TOLERANCE,
        points=READING_POINTS,
        method="A least-squares fit of M = J·dω/dt + M_friction·sign(ω) + b_v·ω to a slow run",
        hint="Each column is the signal that multiplies one unknown in the equation of motion. For the "
        "inertia, this signal is the derivative of the speed. Use a sine whose frequency is far below "
        "the antiresonance, so that the drive moves as one body.",
        slips={
            common.HZ_FOR_OMEGA: lambda w: w.total_inertia * math.tau,
            MOTOR_ALONE: lambda w: as_built(w).J1,
        },
    ),
    Measurement(
        "friction",
        "Dry friction",
        unit="N·m",
        solve=lambda w: as_built(w).friction,
        drawing=lambda w: 0.0,
        needs=SLOW_RUN,
        tolerance=FRICTION_TOLERANCE,
        points=READING_POINTS,
        method="The coefficient of sign(ω) in the same fit",
        hint="Dry friction depends only on the direction of the motion, so its column is the sign of the "
        "speed. The equation does not hold while the motor stands still, so use a torque that is much "
        "larger than the friction.",
        slips={FRICTIONS_SWAPPED: lambda w: as_built(w).viscous_friction},
    ),
    Measurement(
        "viscous_friction",
        "Coefficient of viscous friction",
        unit="N·m·s/rad",
        solve=lambda w: as_built(w).viscous_friction,
        drawing=lambda w: 0.0,
        needs=SLOW_RUN,
        tolerance=FRICTION_TOLERANCE,
        points=READING_POINTS,
        method="The coefficient of ω in the same fit",
        hint="The fit can separate the two kinds of friction only if the run contains both low and high "
        "speeds. A sine of a lower frequency takes the motor to a higher speed.",
        slips={FRICTIONS_SWAPPED: lambda w: as_built(w).friction},
    ),
    Measurement(
        "antiresonance_hz",
        "Antiresonance",
        unit="Hz",
        solve=_dip_hz,
        needs=SWEEP,
        drawing=lambda w: as_drawn(w).antiresonance / math.tau,
        tolerance=READING_TOLERANCE,
        points=READING_POINTS,
        method="The dip in the magnitude of the frequency response, measured with a long chirp of a large "
        "amplitude",
        hint="Use a chirp that covers both natural frequencies, has an amplitude of at least half of "
        "M_max, and lasts about 10 s. The antiresonance is the frequency of the dip in the magnitude.",
        slips={SWAPPED: _peak_hz},
    ),
    Measurement(
        "resonance_hz",
        "Resonance",
        unit="Hz",
        solve=_peak_hz,
        needs=SWEEP,
        drawing=lambda w: as_drawn(w).resonance / math.tau,
        tolerance=READING_TOLERANCE,
        points=READING_POINTS,
        method="The peak that follows the dip",
        hint="The magnitude is also large at the lowest frequencies, but that is not a resonance. The "
        "resonance is the peak to the right of the dip.",
        slips={SWAPPED: _dip_hz},
    ),
    Measurement(
        "J1",
        "Inertia on the motor's side",
        unit="kg·m²",
        solve=lambda w: w.total_inertia * (w.antiresonance_hz / w.resonance_hz) ** 2,
        drawing=lambda w: w.J_rotor,
        points=1,
        method="J_1 = J(f_a/f_r)²",
        hint="Square the formulas for f_a and f_r, and divide the first by the second. The stiffness "
        "cancels. Then replace J_1 + J_2 by the total inertia J, and solve for J_1.",
        slips={
            NOT_SQUARED: lambda w: w.total_inertia * w.antiresonance_hz / w.resonance_hz,
            INERTIAS_SWAPPED: lambda w: w.total_inertia - w.J1,
        },
    ),
    Measurement(
        "J2",
        "Inertia on the load's side",
        unit="kg·m²",
        solve=lambda w: w.total_inertia - w.J1,
        drawing=lambda w: w.J_load,
        points=1,
        method="J_2 = J − J_1",
        hint="The total inertia is the sum of the two inertias, and you already know one of them.",
        slips={INERTIAS_SWAPPED: lambda w: w.J1},
    ),
    Measurement(
        "K",
        "Stiffness between the inertias",
        unit="N·m/rad",
        solve=lambda w: w.J2 * (math.tau * w.antiresonance_hz) ** 2,
        drawing=lambda w: w.K_shaft,
        points=1,
        method="c = J_2(2πf_a)²",
        hint="Square the formula for the antiresonance, and solve it for the stiffness. Use the frequency "
        "and the inertia that you identified.",
        slips={
            common.HZ_FOR_OMEGA: lambda w: w.J2 * w.antiresonance_hz**2,
            SWAPPED: lambda w: w.J2 * (math.tau * w.resonance_hz) ** 2,
        },
    ),
    NETWORK,
    CONCLUSIONS,
)
