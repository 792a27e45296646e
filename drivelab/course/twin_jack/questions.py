"""The inputs of the twin jack, and the calculation that chooses its motor and corrects its pulley.

Near its rated point an induction motor follows the straight line M = β·(ω_0 − ω). The load needs a fixed power, so
it follows M = P/ω. They meet at the operating point, and the pulley is corrected to lift at the wanted speed there.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

from drivelab import catalogues
from drivelab.course import common
from drivelab.course.twin_jack.solution import TwinJackSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import Choice, Input, LabDefinition, Number, Question, Ruling, Slip
from drivelab.marking.slips import RPM_FOR_RAD_PER_S
from drivelab.mechanics.constants import RPM
from drivelab.mechanics.motors import ListedMotor, Motor, choose_motor, working_speed

BELT_LEFT_OUT = Slip(
    "belt-left-out",
    "The belt is missing from the ratio. Multiply by the ratio of the belt, as you do for each mesh.",
)
CHAIN_ON_BOTH = Slip(
    "chain-loss-on-both",
    "Your answer includes the losses of the chain for both screws. The power for screw 1 does not pass "
    "through the chain.",
)
CHAIN_ON_NEITHER = Slip(
    "chain-loss-on-neither",
    "The losses of the chain are missing. The power for screw 2 passes through the chain.",
)
TWO_MESHES = Slip(
    "two-meshes",
    "Your answer includes the losses of only two meshes. The pair of bevel gears is a third mesh.",
)
WHOLE_MASS = Slip(
    "whole-mass-on-each", "Your answer puts the whole mass on one screw. Each screw carries half of the mass."
)
OTHER_ROOT = Slip(
    "unstable-root",
    "This is the other root of the quadratic equation. It lies far outside the range in which the "
    "motor's characteristic is straight.",
)
RATED_TORQUE = Slip(
    "rated-torque-for-load",
    "You used the rated torque of the motor in place of the torque of the load. At a constant speed, a "
    "motor gives only the torque that its load needs.",
)
TORQUE_WORKED_OUT = Slip(
    "torque-not-as-printed",
    "You calculated the rated torque from the rated power. Use the torque that is printed in the catalogue.",
)
OTHER_MOTOR = Slip(
    "other-motor",
    "This motor can drive the lift, but the selection rule chooses another. Among the motors that can "
    "drive the lift, keep those with the lowest rated power. Then take the one whose rated speed is nearest "
    "to n_m. Your later answers are checked for the motor that you chose.",
)


def _teeth_input(gear: int, meaning: str, example: int) -> Input:
    return Input(f"z{gear}", f"z_{gear}", "", meaning, example, low=5, high=1000, whole=True)


INPUTS = (
    Input("m", "m", "kg", "mass of the load", 4400, low=1, high=1e7),
    Input("v", "v", "m/s", "lifting speed", 0.016, low=1e-5, high=2),
    _teeth_input(1, "number of teeth of gear 1", 17),
    _teeth_input(2, "number of teeth of gear 2", 31),
    _teeth_input(3, "number of teeth of gear 3", 22),
    _teeth_input(4, "number of teeth of gear 4", 54),
    _teeth_input(5, "number of teeth of gear 5", 22),
    _teeth_input(6, "number of teeth of gear 6", 76),
    Input("d1", "d_1", "m", "original diameter of the motor's pulley", 0.15, low=0.005, high=5),
    Input("d2", "d_2", "m", "diameter of the driven pulley", 0.2, low=0.005, high=5),
    Input("lead", "s", "m", "lead of the screws", 0.01, low=2e-4, high=0.2),
    Input("eta_belt", "η_belt", "", "efficiency of the belt", 0.95, low=0.05, high=1),
    Input("eta_gear", "η_gear", "", "efficiency of each mesh", 0.9, low=0.05, high=1),
    Input("eta_screw", "η_screw", "", "efficiency of each screw", 0.6, low=0.05, high=1),
    Input("eta_chain", "η_chain", "", "efficiency of the chain", 0.97, low=0.05, high=1),
)


def pulley_speed(w: TwinJackSolution) -> float:
    """Return the speed in rad/s at which the driven pulley d2 must turn."""
    return w.motor_speed_rpm * RPM * w.d1 / w.d2


@cache
def motor_named(name: str) -> ListedMotor:
    return next(motor for motor in catalogues.all_motors() if motor.type == name)


def motors_on_offer(lab: LabDefinition[TwinJackSolution]) -> Sequence[Motor]:
    """Return the motors that the question `motor` offers."""
    question = lab.question("motor")
    assert isinstance(question, Choice)
    return [motor_named(name) for name in question.options()]


def chosen_motor(w: TwinJackSolution) -> ListedMotor:
    """Return the catalogue's entry for the answer to `motor`."""
    return motor_named(w.motor)


def belt_ratio(w: TwinJackSolution) -> float:
    """Return the ratio that takes the motor's speed at the operating point down to that of the driven pulley."""
    return working_speed(chosen_motor(w).synchronous_speed, w.slope, w.power) / pulley_speed(w)


def _belt_ratio_at_rated_torque(w: TwinJackSolution) -> float:
    power = chosen_motor(w).torque * w.motor_speed_rpm * RPM
    return belt_ratio(w.but(power=power, motor=w.motor))


def _judge_motor(given: str, w: TwinJackSolution) -> Ruling:
    """Give half marks for another motor that can drive the load, or else say why it cannot."""
    motor = motor_named(given)
    if motor.can_drive(w.power, pulley_speed(w)):
        return Ruling(0.5, slip=OTHER_MOTOR)
    if motor.power < w.power:
        return Ruling(0, tr("The rated power of this motor is less than the power that the lift needs."))
    return Ruling(
        0, tr("The rated speed of this motor is not between 1 and 4 times the speed of the driven pulley.")
    )


def check(w: TwinJackSolution) -> None:
    """Refuse inputs that give no reduction in speed, or for which the catalogue has no motor."""
    if w.ratio <= 1:
        raise InputError(
            tr(
                "The ratio from d1, d2, z1, z2, z3, z4, z5 and z6 is {ratio:.3g}, and must be above 1.",
                ratio=w.ratio,
            )
        )
    try:
        chosen_motor(w)
    except InputError as error:
        sources = tr(
            "The power comes from m, v, eta_belt, eta_gear, eta_screw and eta_chain. "
            "The speed comes from v, lead, z1, z2, z3, z4, z5 and z6."
        )
        raise InputError(f"{error} {sources}") from None


def motor_choice(catalogue: Callable[[], Sequence[Motor]]) -> Choice[TwinJackSolution]:
    """Return the question that asks for a motor from this catalogue."""
    return Choice(
        "motor",
        "Motor",
        options=lambda: [motor.type for motor in catalogue()],
        wanted='a type from the catalogue, written like "5A160S4"',
        spelling=catalogues.motor_spelling,
        solve=lambda w: choose_motor(catalogue(), w.power, pulley_speed(w), w.motor_speed_rpm * RPM).type,
        judge=_judge_motor,
        method="Among the motors with P_rated ≥ P and n_2 ≤ n_rated ≤ 4n_2, take the lowest power, and then the "
        "speed nearest to n_m.",
        hint="First find the speed n_2 of the driven pulley from n_m and the two diameters. Then go down the "
        "catalogue to the first motor that has enough power and a rated speed between n_2 and 4n_2. If "
        "other motors of the same power also fit, compare their speeds with n_m.",
    )


def motor_choice_is_clear(w: TwinJackSolution) -> bool:
    """Tell whether the rule chooses the same motor for a student whose power and speed are 2.5 % off."""
    for power_factor, speed_factor in product((0.9751, 1.0251), repeat=2):
        student = w.but(power=w.power * power_factor, motor_speed_rpm=w.motor_speed_rpm * speed_factor)
        if student.motor != w.motor:
            return False
    return True


SPEEDS: tuple[Question[TwinJackSolution], ...] = (
    Number(
        "screw_speed_rpm",
        "Speed of the screws",
        unit="rpm",
        solve=lambda w: 60 * w.v / w.lead,
        method="n_s = 60v/s",
        hint="The load rises by one lead in each turn of the screws. How far does it rise in one minute, and how "
        "many turns does that take?",
    ),
    Number(
        "ratio",
        "Ratio from the motor to the screws",
        solve=lambda w: w.d2 / w.d1 * w.z2 / w.z1 * w.z4 / w.z3 * w.z6 / w.z5,
        method="j = (d_2/d_1)(z_2/z_1)(z_4/z_3)(z_6/z_5)",
        hint="Multiply the ratios of the belt and the three meshes. For each of them, divide the size of the "
        "driven wheel by the size of the driving wheel. The size is the diameter for a pulley, and the "
        "number of teeth for a gear.",
        slips={
            common.RATIO_INVERTED: lambda w: w.ratio * (w.d1 / w.d2) ** 2,
            BELT_LEFT_OUT: lambda w: w.ratio * w.d1 / w.d2,
        },
    ),
    Number(
        "motor_speed_rpm",
        "Speed that the motor would need",
        unit="rpm",
        solve=lambda w: w.ratio * w.screw_speed_rpm,
        method="n_m = j·n_s",
        hint="The ratio is the speed of the motor divided by the speed of the screws.",
    ),
)
SLOPE = Number[TwinJackSolution](
    "slope",
    "Slope of the motor's characteristic",
    unit="N·m·s/rad",
    solve=lambda w: chosen_motor(w).slope,
    method="β = M_rated/(ω_0 − ω_rated), with n_0 = 6000/poles rpm",
    hint="Put the rated torque and the rated speed into the equation of the characteristic, and solve it for "
    "the slope. The synchronous speed follows from the number of poles. Both speeds must be in rad/s.",
    slips={
        RPM_FOR_RAD_PER_S: lambda w: w.slope * RPM,
        TORQUE_WORKED_OUT: lambda w: (
            w.slope * chosen_motor(w).power / chosen_motor(w).speed / chosen_motor(w).torque
        ),
    },
)
BELT_RATIO = Number[TwinJackSolution](
    "belt_ratio",
    "Corrected ratio of the belt",
    solve=belt_ratio,
    method="ω = ω_0/2 + √(ω_0²/4 − P/β), where β is the slope of the characteristic; j_belt = ω/ω_2",
    hint="Multiply the equation of the characteristic by ω, and replace Mω with your power P. Move all the "
    "terms to one side, and take the larger root of this quadratic equation. The ratio of the belt is "
    "this speed divided by the speed of the driven pulley, with both in rad/s.",
    slips={
        OTHER_ROOT: lambda w: chosen_motor(w).synchronous_speed / pulley_speed(w) - w.belt_ratio,
        RATED_TORQUE: _belt_ratio_at_rated_torque,
        common.RATIO_INVERTED: lambda w: 1 / w.belt_ratio,
    },
)
PULLEY_DIAMETER = Number[TwinJackSolution](
    "pulley_diameter",
    "Diameter of the new pulley",
    unit="m",
    solve=lambda w: w.d2 / w.belt_ratio,
    method="d_1 = d_2/j_belt",
    hint="The ratio of a belt is the diameter of the driven pulley divided by the diameter of the motor's "
    "pulley. You know the ratio, and d_2 does not change.",
    slips={common.RATIO_INVERTED: lambda w: w.d2 * w.belt_ratio},
)
FINAL_SPEED = Number[TwinJackSolution](
    "final_speed_rpm",
    "Operating speed of the motor",
    unit="rpm",
    solve=lambda w: w.belt_ratio * pulley_speed(w) / RPM,
    method="n = j_belt·n_2",
    hint="You found this speed in rad/s when you solved the quadratic equation. Convert it to rpm. The "
    "result should be a little lower than the synchronous speed.",
    slips={OTHER_ROOT: lambda w: chosen_motor(w).synchronous_speed / RPM - w.final_speed_rpm},
)
FINAL_TORQUE = Number[TwinJackSolution](
    "final_torque",
    "Operating torque of the motor",
    unit="N·m",
    solve=lambda w: w.power / (w.final_speed_rpm * RPM),
    method="M = P/ω",
    hint="The motor gives the same power as before, but at its operating speed. Power is torque times the "
    "angular speed in rad/s.",
    slips={
        RATED_TORQUE: lambda w: chosen_motor(w).torque,
        RPM_FOR_RAD_PER_S: lambda w: w.power / w.final_speed_rpm,
    },
)
SURPRISE, CONCLUSIONS = common.written(
    surprise="The speed of an induction motor hardly depends on its load, so a pulley that is too large lifts "
    "the load faster than planned. Lifting the same weight faster needs more power, and so more torque "
    "from the motor, than the motor is rated for.",
    hint="With the original pulley, does the load rise faster or more slowly than required? How does the "
    "lifting speed affect the power mgv?",
    conclusions="(1) The motor receives the fraction M_down/M_G of the energy mgH. (2) This fraction becomes heat "
    "in the motor and in the converter's braking resistor. The rest heats the screws and, to a lesser "
    "degree, the gears, the chain and the belt. (3) The answer compares the two motors, and says "
    "whether the next smaller motor fails on its RMS torque, its peak torque or both. (4) In a "
    "direct-on-line start the motor draws several times its rated current at a moderate torque, so the "
    "RMS torque underestimates the heat.",
)
