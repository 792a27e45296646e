"""The questions of part 1, which take the student through three makers' methods, and their inputs and slips."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product

from drivelab import catalogues
from drivelab.course import common
from drivelab.course.gearmotor import methods, parts
from drivelab.course.gearmotor.methods import INPUT_RPM, RATED_LIFE, Method, smallest_size
from drivelab.course.gearmotor.solution import GearmotorSolution
from drivelab.language import tr
from drivelab.marking import Choice, Input, Number, Question, Ruling, Slip
from drivelab.marking.slips import RPM_FOR_RAD_PER_S
from drivelab.marking.solution import Formula
from drivelab.mechanics import gearmotor
from drivelab.mechanics.constants import RPM
from drivelab.mechanics.gearmotor import MOTOVARIO_CLASSES, PRIVODNAYA_CLASSES, Reducer

DIVIDED_BY_FACTOR = Slip(
    "divided-by-factor",
    "You divided the torque by the factor. Harder work needs a stronger reducer, so multiply by the factor.",
)
RADIAL_LOAD_IGNORED = Slip(
    "radial-load-ignored", "This size has enough rated torque, but its bearings cannot carry the radial load."
)
NEAREST_NOT_NEXT = Slip(
    "nearest-not-next",
    "Your choice is the nearest to what you need, but it is too weak. Take the smallest one that "
    "is strong enough.",
)
LIFE_IGNORED = Slip(
    "life-factor-left-out",
    "The life factor is missing. A reducer may carry more torque if its service life is shorter.",
)
CAP_FORGOTTEN = Slip(
    "cap-forgotten",
    "The product of your eight factors exceeds its upper limit. Use the limit from the table of "
    "methods instead.",
)
WANTED_RATIO_USED = Slip(
    "wanted-ratio-for-true",
    "You used the required ratio or the required speed. Use the ratio from the catalogue, and the "
    "speed that it gives.",
)
OTHER_MAKERS_CLASSES = Slip(
    "other-makers-classes",
    "You used the limits of the other method. Methods a and b have different limits for the load classes.",
)
AMBIENT_LEFT_OUT = Slip(
    "ambient-left-out",
    "This is only the value from the table. Multiply it by the factor for the ambient temperature.",
)
FACTOR_ON_MOTOR = Slip(
    "factor-on-motor",
    "You included the service factor in the power. That factor is used only to choose the gears, "
    "and not the motor.",
)
LOAD_NOT_REFERRED = Slip(
    "load-not-referred",
    "You used the inertia of the load at the output shaft. Refer it to the motor's shaft first.",
)
FACTOR_LEFT_OUT = Slip(
    "factor-left-out",
    "You chose the size for the torque M_2 without any factor. Multiply M_2 by the factor of this "
    "method first.",
)
ENTRY_FALLS_SHORT = Slip(
    "entry-falls-short",
    "You read a row with fewer hours than yours, or a column with fewer starts. If your value lies "
    "between two entries, take the higher one.",
)

INPUTS = (
    Input("M2", "M_2", "N·m", "torque at the output", 65.5, low=0.1, high=1e5),
    Input("n2", "n_2", "rpm", "wanted output speed", 124.8, low=7, high=560),
    Input("J_load", "J_load", "kg·m²", "inertia of the load, at the output", 0.02, low=1e-6, high=1e5),
    Input("J_rotor", "J_rotor", "kg·m²", "inertia of the rotor", 0.0034, low=1e-6, high=10),
    Input("radial_load", "F_r", "N", "radial load on the output shaft", 1500, low=0, high=1e6),
    # The published car lift's hours are not stated. Half an hour a day gives its service factor of 0.8.
    Input("hours", "–", "h", "hours of work a day", 0.5, low=0.1, high=24),
    Input("starts", "–", "", "starts an hour", 5, low=0, high=100),
    Input("life", "–", "h", "wanted life", 10000, low=10000, high=15000),
)

# The published car lift: for methods a and c, the maker's own unit and the power of its motor in W. The first unit's
# efficiency follows from its listed torque, speed and power. Neither unit has a published radial load.
CAR_LIFT = {
    "a": (Reducer("7MCh-M-60", 10, 63, None, 63 * 140 * RPM / 1100, 1400 * RPM), 1100),
    "c": (Reducer("MCh-63", 12.5, 93, None, 0.88, 1500 * RPM), 1300),
}


def _load_class_question(
    method: Method, classes: Mapping[str, float], other_makers_classes: Mapping[str, float]
) -> Choice[GearmotorSolution]:
    """Ask for the class of the load, where `classes` gives the largest inertia ratio of each."""
    limits = [
        f"{name} if γ ≤ {limit:g}" if limit < math.inf else f"otherwise {name}"
        for name, limit in classes.items()
    ]
    return Choice(
        f"load_class_{method}",
        f"Load class, method {method}",
        options=lambda: "ABC",
        solve=lambda w: gearmotor.load_class(w.inertia_ratio, classes),
        method=", ".join(limits),
        hint="Find the row of this method in the table of methods. Its limits show to which class your "
        "inertia ratio belongs.",
        slips={OTHER_MAKERS_CLASSES: lambda w: gearmotor.load_class(w.inertia_ratio, other_makers_classes)},
    )


def _explain_wrong_size(size: str, w: GearmotorSolution, method: Method) -> Ruling:
    """Tell the student which of a method's tests their size fails, or that it is larger than needed."""
    trials = {trial.unit.size: trial for trial in methods.select(w, method).trials}
    if size not in trials:
        return Ruling(0, tr("This size is not made with your ratio."))
    if not trials[size].reasons:
        return Ruling(
            0, tr("This size is larger than necessary, because a smaller one also meets both conditions.")
        )
    without_radial_load = replace(trials[size], radial_use=0)
    if without_radial_load.reasons:
        return Ruling(0, tr("The rated torque of this size is too small."))
    return Ruling(0, tr("The permitted radial load of this size is too small."))


def _nearest_size(w: GearmotorSolution, method: Method) -> str:
    """Return the size that bears the radial load and whose rated torque is nearest, even if it falls short."""
    trials = [trial for trial in methods.select(w, method).trials if trial.radial_use <= 1]
    nearest = min(trials, key=lambda trial: abs(1 / trial.torque_use - 1))
    return nearest.unit.size


def _nearest_standard_power(w: GearmotorSolution) -> float:
    """Return the standard power in W that is nearest to the input power, even if it falls short."""
    return float(min(gearmotor.STANDARD_POWERS, key=lambda power: abs(power - w.input_power)))


def _explain_wrong_ratio(ratio: float, _: GearmotorSolution) -> Ruling | None:
    if ratio in methods.catalogue_ratios():
        return Ruling(0, tr("Another ratio in the catalogue gives an output speed that is nearer to n_2."))
    return None


def _judge_table_entry(factor: float, w: GearmotorSolution) -> Ruling | None:
    """Recognise a service factor of method b for which the hours, the starts or both were rounded down."""
    table = catalogues.service_factors()
    fewer_hours = max((hours for _, hours, _ in table if hours <= w.hours), default=w.hours)
    fewer_starts = max((starts for _, _, starts in table if starts <= w.starts), default=w.starts)
    for hours, starts in product((fewer_hours, w.hours), (fewer_starts, w.starts)):
        if math.isclose(factor, w.but(hours=hours, starts=starts).service_factor_b, rel_tol=0.005):
            return Ruling(0.0, slip=ENTRY_FALLS_SHORT)
    return None


def _size_question(
    method: Method,
    torque_test: str,
    without_factor: Callable[[GearmotorSolution], GearmotorSolution],
    with_factor_inverted: Callable[[GearmotorSolution], GearmotorSolution],
    slips: Mapping[Slip, Formula[GearmotorSolution]],
) -> Choice[GearmotorSolution]:
    """Ask for the size by one method.

    `torque_test` is the inequality that the key prints. `without_factor` gives the solution of a student who left out
    the method's factor, and `with_factor_inverted` that of one who divided by it. `slips` are this method's own.
    """
    return Choice(
        f"size_{method}",
        f"Size, method {method}",
        options=parts.sizes,
        wanted='a size from the catalogue, written like "SW030"',
        solve=lambda w: smallest_size(w, method),
        judge=lambda size, w: _explain_wrong_size(size, w, method),
        method=f"the smallest size with {torque_test} and a permitted radial load of at least F_r",
        hint="Use this method's condition to find the least rated torque that you need. Then check the "
        "sizes with your ratio, beginning with the smallest, "
        "and take the first that has enough rated torque and also permits your radial load.",
        slips={
            FACTOR_LEFT_OUT: lambda w: smallest_size(without_factor(w), method),
            RADIAL_LOAD_IGNORED: lambda w: smallest_size(w.but(radial_load=0), method),
            NEAREST_NOT_NEXT: lambda w: _nearest_size(w, method),
            DIVIDED_BY_FACTOR: lambda w: smallest_size(with_factor_inverted(w), method),
            **slips,
        },
    )


RATIOS: tuple[Question[GearmotorSolution], ...] = (
    Number(
        "required_ratio",
        "Required ratio",
        solve=lambda w: INPUT_RPM / w.n2,
        method="1400/n_2",
        hint="The ratio tells how many times faster the motor turns than the output shaft. Use the motor's "
        "speed that the catalogue assumes, with both speeds in rpm.",
        slips={common.RATIO_INVERTED: lambda w: w.n2 / INPUT_RPM},
    ),
    Number(
        "ratio",
        "Ratio from the catalogue",
        solve=lambda w: gearmotor.nearest_ratio(catalogues.reducers(), INPUT_RPM * RPM / w.required_ratio),
        judge=_explain_wrong_ratio,
        method="the ratio j whose 1400/j is nearest to n_2",
        hint="Take the two ratios in the catalogue that lie just below and just above your required ratio. "
        "Calculate the output speed for each, and compare both speeds with n_2.",
        slips={WANTED_RATIO_USED: lambda w: w.required_ratio},
    ),
    Number(
        "inertia_ratio",
        "Inertia ratio",
        solve=lambda w: w.J_load / (w.ratio**2 * w.J_rotor),
        method="γ = J_load/(j²·J_rotor)",
        hint="Refer the inertia of the load to the motor's shaft as in lab 1, so that its kinetic energy "
        "stays the same. Use the ratio from the catalogue. Then divide by the inertia of the rotor.",
        slips={
            LOAD_NOT_REFERRED: lambda w: w.J_load / w.J_rotor,
            common.RATIO_NOT_SQUARED: lambda w: w.inertia_ratio * w.ratio,
            WANTED_RATIO_USED: lambda w: w.inertia_ratio * (w.ratio / w.required_ratio) ** 2,
        },
    ),
)
CLASS_A = _load_class_question("a", PRIVODNAYA_CLASSES, MOTOVARIO_CLASSES)
METHOD_A: tuple[Question[GearmotorSolution], ...] = (
    Number(
        "service_factor_a",
        "Service factor, method a",
        solve=lambda w: w.f_B * w.f_A,
        method="FS = f_B·f_A",
        hint="The table of methods shows how the factor for the hours and the factor for the starts are "
        "combined. You will need the life factor only when you choose the size.",
    ),
    _size_question(
        "a",
        "M_rated·K_L ≥ M_2·FS",
        lambda w: w.but(service_factor_a=1),
        lambda w: w.but(service_factor_a=1 / w.service_factor_a),
        slips={LIFE_IGNORED: lambda w: smallest_size(w.but(life=RATED_LIFE), "a")},
    ),
)
CLASS_B = _load_class_question("b", MOTOVARIO_CLASSES, PRIVODNAYA_CLASSES)
METHOD_B: tuple[Question[GearmotorSolution], ...] = (
    Number(
        "service_factor_b",
        "Service factor, method b",
        solve=lambda w: (
            gearmotor.service_factor(catalogues.service_factors(), w.load_class_b, w.hours, w.starts)
            * w.f_ambient
        ),
        judge=_judge_table_entry,
        method="FS = f_table·f_ambient, where the hours and the starts are rounded up to the next entry of the "
        "table",
        hint="Among the rows of your class by method b, take the first with at least your hours. In that "
        "row, take the first column with at least your starts. Then include the factor for the ambient "
        "temperature.",
        slips={AMBIENT_LEFT_OUT: lambda w: w.service_factor_b / w.f_ambient},
    ),
    _size_question(
        "b",
        "M_rated ≥ M_2·FS",
        lambda w: w.but(service_factor_b=1),
        lambda w: w.but(service_factor_b=1 / w.service_factor_b),
        slips={},
    ),
)


METHOD_C: tuple[Question[GearmotorSolution], ...] = (
    Number(
        "operating_factor",
        "Operating factor, method c",
        solve=lambda w: gearmotor.operating_factor(w.k_factors),
        method="K = k_1·k_2 ⋯ k_8, but not more than 3",
        hint="Multiply all eight factors. Then compare the product with its upper limit in the table of "
        "methods.",
        slips={CAP_FORGOTTEN: lambda w: math.prod(w.k_factors)},
    ),
    Number(
        "design_torque_c",
        "Design torque, method c",
        unit="N·m",
        solve=lambda w: w.M2 * w.operating_factor,
        method="M_2·K",
        hint="Look at the condition for the torque in method c. The design torque is the smallest rated "
        "torque that meets this condition.",
        slips={
            DIVIDED_BY_FACTOR: lambda w: w.M2 / w.operating_factor,
            CAP_FORGOTTEN: lambda w: w.M2 * math.prod(w.k_factors),
        },
    ),
    _size_question(
        "c",
        "M_rated ≥ M_2·K",
        lambda w: w.but(design_torque_c=w.M2),
        lambda w: w.but(design_torque_c=w.M2 / w.operating_factor),
        slips={},
    ),
)
MOTOR: tuple[Question[GearmotorSolution], ...] = (
    Number(
        "input_power",
        "Power at the reducer's input",
        unit="W",
        solve=methods.input_power,
        method="P_1 = M_2·ω_2/η, with ω_2 = (2π/60)(1400/j)",
        hint="The output power is the torque M_2 times the output speed in rad/s. The input power is larger "
        "because of the losses. Use the efficiency of the size that you chose by method b.",
        slips={
            WANTED_RATIO_USED: lambda w: w.input_power * w.ratio / w.required_ratio,
            common.EFFICIENCY_MULTIPLIED: lambda w: (w.M2 * INPUT_RPM * RPM / w.ratio) ** 2 / w.input_power,
            FACTOR_ON_MOTOR: lambda w: w.input_power * w.service_factor_b,
            RPM_FOR_RAD_PER_S: lambda w: w.input_power / RPM,
        },
    ),
    Number(
        "motor_power",
        "Standard power of the motor",
        unit="W",
        solve=lambda w: gearmotor.standard_power(w.input_power),
        method="the smallest standard power that is at least P_1",
        hint="The standard powers are listed in the theory, in kW. Take the smallest one that is at least "
        "your input power, and convert it to watts.",
        slips={NEAREST_NOT_NEXT: _nearest_standard_power},
    ),
)
SURPRISE, CONCLUSIONS = common.written(
    surprise="The 7MCh-M-60 lifts 12 % too fast, and at that speed its 1.1 kW motor is overloaded. The SW050 "
    "is also 12 % too fast, and its 1.5 kW motor is too strong for its gears. The life factor lets "
    "the gears carry more torque, but it changes neither the speed nor the power of the motor.",
    hint="Look for the bars that go beyond 100 %. Then change the service life, and see whether any of "
    "those bars changes.",
    conclusions="The answer compares the sizes, and says that only method b is made for the SW series. The "
    "drive of part 1 has the wrong speed, and the measured torque is higher than the torque on the "
    "drawing. The answer names the condition that decided the motor, which is often the start, and "
    "the one that decided the size of the reducer.",
)
