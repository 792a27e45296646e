"""The choice of a gearmotor by service factor, which says why each unit passes or fails."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from drivelab.errors import InputError, require_non_negative, require_positive, unknown
from drivelab.notation import per_cent

STANDARD_POWERS = (
    60, 90, 120, 180, 250, 370, 550, 750, 1100, 1500, 2200, 3000, 4000, 5500, 7500, 11000, 15000,
)  # fmt: skip
LIFE_FACTORS = {15000: 1.0, 10000: 1.15}
LARGEST_OPERATING_FACTOR = 3.0
PRIVODNAYA_CLASSES = {"A": 1.0, "B": 3.0, "C": math.inf}
MOTOVARIO_CLASSES = {"A": 0.3, "B": 3.0, "C": 10.0}

_SLACK = 1 + 1e-12  # a demand that equals a rating passes, however it was rounded


@dataclass(frozen=True)
class Reducer:
    size: str
    ratio: float
    torque: float  # N·m, rated at the output
    radial_load: float | None  # N permitted; None where the maker gives none
    efficiency: float
    input_speed: float  # rad/s

    def __post_init__(self) -> None:
        require_positive(
            ratio=self.ratio, torque=self.torque, efficiency=self.efficiency, input_speed=self.input_speed
        )
        require_non_negative(radial_load=self.radial_load or 0)
        if self.efficiency > 1:
            raise InputError(f"efficiency cannot be above 1, and it is {self.efficiency:g}.")

    @property
    def output_speed(self) -> float:
        """In rad/s."""
        return self.input_speed / self.ratio

    def input_power(self, torque: float) -> float:
        """The watts that it takes to give `torque` N·m at its own output speed."""
        return torque * self.output_speed / self.efficiency


@dataclass(frozen=True)
class Trial:
    """One unit against the demands. A `use` above 1 is a failure."""

    unit: Reducer
    torque_use: float
    radial_use: float

    @property
    def reasons(self) -> list[str]:
        """Why the unit is rejected; nothing if it passes."""
        uses = {"torque": self.torque_use, "radial load": self.radial_use}
        return [f"{name} {per_cent(use - 1)} over" for name, use in uses.items() if use > _SLACK]


@dataclass(frozen=True)
class Selection:
    """The trial of every unit of one ratio, weakest first."""

    trials: Sequence[Trial]

    @property
    def unit(self) -> Reducer:
        """The smallest that passes. If none does, InputError says by how much the nearest fails."""
        for trial in self.trials:
            if not trial.reasons:
                return trial.unit
        best = min(self.trials, key=lambda trial: max(trial.torque_use, trial.radial_use))
        raise InputError(
            f"No unit of ratio {best.unit.ratio:g} fits. The nearest is {best.unit.size}, "
            f"with the {' and the '.join(best.reasons)} its rating."
        )


def nearest_ratio(catalogue: Sequence[Reducer], speed: float) -> float:
    """The catalogue's ratio whose output speed is nearest to `speed` rad/s."""
    require_positive(speed=speed)
    if not catalogue:
        raise InputError("The catalogue is empty.")
    return min(catalogue, key=lambda unit: abs(unit.output_speed - speed)).ratio


def select_reducer(
    catalogue: Sequence[Reducer],
    ratio: float,
    torque: float,
    factor: float = 1,
    radial_load: float = 0,
    life: float = 15000,
) -> Selection:
    """Try every unit of a ratio on `torque` N·m times a service `factor`, for a `life` in hours."""
    require_positive(ratio=ratio, torque=torque, factor=factor)
    require_non_negative(radial_load=radial_load)
    if life not in LIFE_FACTORS:
        raise InputError(
            f"life must be 10000 or 15000 hours, for which the maker gives a factor, not {life!r}."
        )
    units = sorted(
        (each for each in catalogue if math.isclose(each.ratio, ratio)), key=lambda each: each.torque
    )
    if not units:
        raise InputError(f"The catalogue has no unit of ratio {ratio:g}.")
    demand = torque * factor / LIFE_FACTORS[int(life)]
    return Selection(
        [Trial(each, demand / each.torque, radial_load / (each.radial_load or math.inf)) for each in units]
    )


def load_class(inertia_ratio: float, classes: Mapping[str, float]) -> str:
    """The class of a load, by a maker's upper limits."""
    require_non_negative(inertia_ratio=inertia_ratio)
    for name, limit in classes.items():
        if inertia_ratio <= limit * _SLACK:
            return name
    raise InputError(f"The inertia ratio is {inertia_ratio:.3g}, and the maker's classes end at {limit:g}.")


def service_factor(
    table: Mapping[tuple[str, float, float], float], load_class: str, hours: float, starts: float
) -> float:
    """From a table by class, hours a day and starts an hour: the next entry up in both."""
    require_positive(hours=hours)
    require_non_negative(starts=starts)
    rows = [row for row in table if row[0] == load_class]
    if not rows:
        raise unknown("load class", load_class, (row[0] for row in table))
    if fitting := [row for row in rows if row[1] >= hours and row[2] >= starts]:
        return table[min(fitting)]
    raise InputError(f"The table ends at {max(rows)[1]:g} hours a day and {max(rows)[2]:g} starts an hour.")


def operating_factor(factors: Sequence[float]) -> float:
    """NTC Reduktor's K from its k1 … k8."""
    require_positive(**{f"k{place}": k for place, k in enumerate(factors, 1)})
    return min(math.prod(factors), LARGEST_OPERATING_FACTOR)


def standard_power(power: float) -> float:
    """The next standard motor up from `power`, in W."""
    require_positive(power=power)
    if power > STANDARD_POWERS[-1]:
        raise InputError(f"The power is {power / 1000:.3g} kW, and the standard motors end at 15 kW.")
    return float(next(each for each in STANDARD_POWERS if each * _SLACK >= power))


@dataclass(frozen=True)
class Duty:
    """A typical duty of GOST 21354, and the service factors that match it."""

    number: int
    name: str
    low: float
    high: float


DUTIES = (
    Duty(0, "constant", 2.8, 3.0),
    Duty(1, "heavy", 2.4, 2.6),
    Duty(2, "medium equiprobable", 1.8, 2.0),
    Duty(3, "medium normal", 1.8, 2.0),
    Duty(4, "light", 1.4, 1.6),
    Duty(5, "very light", 1.1, 1.3),
)


def duties_for(factor: float) -> list[Duty]:
    """The heaviest duties that a service factor covers: the lighter ones if it falls between two ranges."""
    require_positive(factor=factor)
    reached = max((duty.low for duty in DUTIES if duty.low <= factor * _SLACK), default=None)
    return [duty for duty in DUTIES if duty.low == reached]
