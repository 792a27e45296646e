"""The inputs, and the calculation from the balance grade to the natural frequency on the bracket.

The motor is one mass on a damped spring, which the centrifugal force of the unbalance excites. The spring is first
the bolted joint alone, and then the joint and the bracket in series.
"""

import math
from collections.abc import Mapping

from drivelab import catalogues
from drivelab.course import common
from drivelab.course.unbalance.solution import UnbalanceSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import Choice, Input, Kind, Number, Question, Slip
from drivelab.marking.slips import RPM_FOR_RAD_PER_S
from drivelab.marking.solution import Formula
from drivelab.mechanics.constants import RPM
from drivelab.mechanics.train import in_series
from drivelab.mechanics.unbalance import Mount, member_stiffness, permitted_unbalance, vibration_zone

PEAK_FOR_RMS = Slip(
    "peak-for-rms",
    "You used the amplitude of the velocity in place of its RMS value. For a sine, the RMS value is "
    "the amplitude divided by √2.",
)
JOINT_IN_SERIES = Slip(
    "joint-in-series",
    "You put the screw and the members in series. In a tightened joint their lengths change by the "
    "same amount, so they are in parallel.",
)
ONE_FRUSTUM = Slip(
    "one-frustum",
    "This is the stiffness of one frustum. The members contain two frusta, and the force passes "
    "through both of them.",
)
ONE_SCREW = Slip(
    "one-screw",
    "This is the stiffness of one joint. The motor is held by several joints, which all have the same "
    "deformation.",
)
ROTOR_FOR_MOTOR = Slip(
    "rotor-mass-for-motor",
    "You used the mass of the rotor, but the whole motor vibrates. Use the mass of the whole motor.",
)
RIGID_MOUNTS_DAMPING = Slip(
    "damping-not-redone",
    "You used the damping coefficient b of the motor on a rigid bracket. Calculate b again with the "
    "new stiffness.",
)
ZONE_IN_M_PER_S = Slip(
    "zone-in-m-per-s",
    "The limits of the zones are in mm/s, but your velocity is in m/s. Convert it before you compare.",
)

INPUTS = (
    Input("grade", "G", "mm/s", "balance grade", 6.3, low=0.1, high=4000),
    Input("rotor_mass", "m_rotor", "kg", "mass of the rotor", 0.24489, low=1e-3, high=1e5),
    Input("rotor_radius", "r", "m", "radius of the rotor", 0.0168, low=1e-3, high=5),
    Input("n_motor", "n", "rpm", "speed of the motor", 3000, low=10, high=2e5),
    Input("motor_mass", "m", "kg", "mass of the whole motor", 1, low=1e-3, high=1e6),
    Input("screws", "z", "", "number of screws", 4, low=1, high=100, whole=True),
    Input("screw_diameter", "d", "m", "diameter of a screw", 0.003, low=1e-3, high=0.1),
    Input("stress_area", "A", "m²", "stress area of a screw", 5.03e-6, low=1e-7, high=0.01),
    Input("grip", "L", "m", "grip", 0.008, low=5e-4, high=1),
    Input("E_screw", "E_screw", "Pa", "Young's modulus of the screws", 207e9, low=1e8, high=1e12),
    Input("E_member", "E_member", "Pa", "Young's modulus of the members", 207e9, low=1e8, high=1e12),
    Input("damping_ratio", "ζ", "", "damping ratio", 0.02, low=1e-4, high=2),
    Input("c_bracket", "c_bracket", "N/m", "stiffness of the bracket", 150e3, low=10, high=1e12),
)


def check_masses(w: UnbalanceSolution) -> None:
    if w.rotor_mass > w.motor_mass:
        raise InputError(
            tr("rotor_mass cannot be larger than motor_mass, because the rotor is a part of the motor.")
        )


def rigid_mount(w: UnbalanceSolution) -> Mount:
    """Return the motor on its bolted joint alone."""
    return Mount(w.motor_mass, w.mount_stiffness, w.damping_ratio)


def bracket_mount(w: UnbalanceSolution, bracket_stiffness: float | None = None) -> Mount:
    """Return the motor on its joint and a bracket in series. The bracket's stiffness in N/m defaults to the drawn."""
    mass, joint_stiffness = w.motor_mass, w.mount_stiffness  # The key lists values in the order of reading.
    if bracket_stiffness is None:
        bracket_stiffness = w.c_bracket
    return Mount(mass, in_series(joint_stiffness, bracket_stiffness), w.damping_ratio)


def bracket_velocity(w: UnbalanceSolution, damping_scale: float = 1) -> float:
    """Return the RMS velocity on the bracket in m/s, with the damping multiplied by `damping_scale`.

    The stiffness is not an answer of its own. It is recovered as c = m·ω0², so that a student's value follows through.
    """
    stiffness = w.motor_mass * (math.tau * w.bracket_natural_hz) ** 2
    mount = Mount(w.motor_mass, stiffness, w.damping_ratio * damping_scale)
    return float(mount.rms_velocity(w.force, w.n_motor * RPM))


def zone(velocity: float) -> str:
    """Return the vibration zone, "A" to "D", of a small machine with this RMS velocity in m/s."""
    return vibration_zone(velocity, catalogues.zone_limits())


def zone_is_clear(velocity: float) -> bool:
    """Tell whether an RMS velocity in m/s stays in its zone when it is 5 % lower or higher."""
    return zone(0.95 * velocity) == zone(1.05 * velocity)


def zone_question(
    name: str,
    title: str,
    solve: Formula[UnbalanceSolution],
    slips: Mapping[Slip, Formula[UnbalanceSolution]],
    kind: Kind = "calculate",
) -> Choice[UnbalanceSolution]:
    """Ask for a vibration zone."""
    return Choice(
        name,
        title,
        kind=kind,
        options=lambda: "ABCD",
        solve=solve,
        method="The zone is A up to 0.71 mm/s, B up to 1.8 mm/s, C up to 4.5 mm/s, and D above that.",
        hint="Convert your RMS velocity to mm/s. Then find the row of the table of zones that contains this "
        "value.",
        slips=slips,
    )


ON_A_RIGID_BRACKET: tuple[Question[UnbalanceSolution], ...] = (
    Number(
        "unbalance",
        "Permitted unbalance",
        unit="kg·m",
        solve=lambda w: permitted_unbalance(w.grade / 1000, w.rotor_mass, w.n_motor * RPM),
        method="U = G·m_rotor/ω, with G in m/s",
        hint="The centre of mass lies at the distance e from the axis. At the limit, the grade equals "
        "e times the angular speed. Convert the grade to m/s, and find e. The unbalance is the mass "
        "of the rotor multiplied by e.",
        slips={RPM_FOR_RAD_PER_S: lambda w: w.unbalance * RPM},
    ),
    Number(
        "residual_mass",
        "Residual mass",
        unit="kg",
        solve=lambda w: w.unbalance / w.rotor_radius,
        method="m_res = U/r",
        hint="An unbalance is a mass multiplied by its distance from the axis. The residual mass lies at the "
        "radius of the rotor, and it must give the permitted unbalance.",
    ),
    Number(
        "force",
        "Unbalance force",
        unit="N",
        solve=lambda w: w.unbalance * (w.n_motor * RPM) ** 2,
        method="F = Uω²",
        hint="This is the centrifugal force of the residual mass, which moves on a circle with the radius of "
        "the rotor. Use the angular speed in rad/s.",
        slips={RPM_FOR_RAD_PER_S: lambda w: w.unbalance * w.n_motor**2},
    ),
    Number(
        "screw_stiffness",
        "Stiffness of one screw",
        unit="N/m",
        solve=lambda w: w.E_screw * w.stress_area / w.grip,
        method="c_screw = E_screw·A/L",
        hint="The screw is a bar in tension, and its length is the grip. Its stiffness is the force divided by "
        "the extension that Hooke's law gives for this force.",
    ),
    Number(
        "member_stiffness",
        "Stiffness of the members around one screw",
        unit="N/m",
        solve=lambda w: member_stiffness(w.E_member, w.screw_diameter, w.grip),
        method="c_member = c_frustum/2, where c_frustum = πE_member·d·tan α/ln[(L·tan α + D − d)(D + d)/((L·tan "
        "α + D + d)(D − d))] and D = 1.5d",
        hint="First find the stiffness of one frustum, whose height is half of the grip. The two frusta carry "
        "the same force, so they are in series. Remember that `np.tan` works in radians.",
        slips={
            ONE_FRUSTUM: lambda w: 2 * w.member_stiffness,
            common.SERIES_ADDED: lambda w: 4 * w.member_stiffness,
        },
    ),
    Number(
        "mount_stiffness",
        "Stiffness of the mount",
        unit="N/m",
        solve=lambda w: w.screws * (w.screw_stiffness + w.member_stiffness),
        method="c_mount = z(c_screw + c_member)",
        hint="Springs that have the same deformation are in parallel, and their stiffnesses add. Apply this "
        "rule first to one screw and its members, and then to all the joints.",
        slips={
            JOINT_IN_SERIES: lambda w: w.screws * in_series(w.screw_stiffness, w.member_stiffness),
            ONE_SCREW: lambda w: w.screw_stiffness + w.member_stiffness,
        },
    ),
    Number(
        "natural_hz",
        "Natural frequency on a rigid bracket",
        unit="Hz",
        solve=lambda w: rigid_mount(w).natural_frequency / math.tau,
        method="f_0 = √(c_mount/m)/(2π)",
        hint="The mass is that of the whole motor, and the spring is the mount. Find the natural frequency in "
        "rad/s, and then convert it to Hz.",
        slips={ROTOR_FOR_MOTOR: lambda w: w.natural_hz * math.sqrt(w.motor_mass / w.rotor_mass)},
    ),
    Number(
        "amplitude",
        "Amplitude on a rigid bracket",
        unit="m",
        solve=lambda w: rigid_mount(w).amplitude(w.force, w.n_motor * RPM),
        method="X = F/√((c − mω²)² + (bω)²), with b = 2ζ√(cm)",
        hint="Find the damping coefficient b from the damping ratio. Then find the magnitude of the transfer "
        "function at `s = 1j * omega`, and multiply it by the force. Far below resonance, the result "
        "should be close to the force divided by the stiffness.",
    ),
    Number(
        "rms_velocity",
        "RMS velocity on a rigid bracket",
        unit="m/s",
        solve=lambda w: w.amplitude * w.n_motor * RPM / math.sqrt(2),
        method="v_rms = Xω/√2",
        hint="The amplitude of the velocity is the amplitude of the displacement multiplied by the angular "
        "frequency. The motor vibrates at the speed of its rotor, and not at its natural frequency. "
        "Finally, convert the amplitude to an RMS value.",
        slips={
            PEAK_FOR_RMS: lambda w: w.rms_velocity * math.sqrt(2),
            RPM_FOR_RAD_PER_S: lambda w: w.rms_velocity / RPM,
        },
    ),
)
BRACKET_NATURAL_HZ = Number[UnbalanceSolution](
    "bracket_natural_hz",
    "Natural frequency on the bracket",
    unit="Hz",
    solve=lambda w: bracket_mount(w).natural_frequency / math.tau,
    method="f_0 = √(c/m)/(2π), with 1/c = 1/c_mount + 1/c_bracket",
    hint="The mount and the bracket carry the same force, so they are in series. Together they must be a "
    "little softer than the softer of the two.",
    slips={
        common.SERIES_ADDED: lambda w: math.sqrt((w.mount_stiffness + w.c_bracket) / w.motor_mass) / math.tau,
        ROTOR_FOR_MOTOR: lambda w: w.bracket_natural_hz * math.sqrt(w.motor_mass / w.rotor_mass),
    },
)
SURPRISE, CONCLUSIONS = common.written(
    surprise="A slower start gives a larger peak, because the vibration needs many cycles near the natural "
    "frequency to grow. The force still adds energy for some time after the speed has passed the "
    "natural frequency, so the peak comes later.",
    hint="Compare a fast start with a slow start. In which of them does the motor make more cycles of "
    "vibration near its natural frequency? For the second question, decide whether the force stops "
    "adding energy as soon as the speed has passed this frequency.",
    conclusions="Balancing reduces the vibration of the first order in proportion to the unbalance. The answer "
    "names the conditions that the thinner plates fail. A stiffer plate is not always safer, because "
    "it may resonate at twice the running speed. A very soft bracket would sag by more than the "
    "coupling permits. More screws would change almost nothing, because the bracket is by far the "
    "softest of the springs in series.",
)
