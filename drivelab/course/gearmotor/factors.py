"""The conditions of service, and the questions on the factors that the student looks up for them.

The makers' own tables were not available. The tables of f_B and f_A are other sellers', and the rest is exercise data.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from drivelab.course.gearmotor.solution import GearmotorSolution
from drivelab.installation import shipped_rows
from drivelab.language import translatable
from drivelab.marking import Input, Number, Numbers, Slip


def _yes_or_no(name: str, meaning: str, example: int) -> Input:
    return Input(name, "–", "", f"{meaning}: 1 yes, 0 no", example, low=0, high=1, whole=True)


CONDITIONS = (
    Input("ambient", "–", "°C", "temperature of the air", 20, low=0, high=50),
    _yes_or_no("mineral_oil", "mineral oil, not synthetic", 1),
    _yes_or_no("elastic", "elastic element at the output", 1),
    _yes_or_no("reversing", "reversing starts", 0),
    _yes_or_no("run_in", "run in at part load", 1),
    _yes_or_no("worm_above", "worm above the wheel", 0),
)
INPUTS_BEHIND_SIZES = {
    "size_a": translatable("M2, n2, radial_load, life, hours and starts"),
    "size_b": translatable("M2, n2, radial_load, hours, starts and ambient"),
    "size_c": translatable("M2, n2, radial_load and the conditions of service"),
}


@dataclass(frozen=True)
class Row:
    """The value that a factor has while its input is at most `up_to`."""

    up_to: float
    value: float


@dataclass(frozen=True)
class FactorTable:
    """A factor as a step function of one of the lab's inputs. The rows are in ascending order of that input."""

    input_name: str
    rows: list[Row]


@cache
def factor_table(name: str) -> FactorTable:
    """Read the table of "f_A", "f_ambient" or "k2" … "k8", or that of f_B for the load class "A", "B" or "C"."""
    if name in ("A", "B", "C"):
        rows = shipped_rows("service_factor_hours.csv")
        return FactorTable("hours", [Row(float(row["hours_up_to"]), float(row[name])) for row in rows])
    if name == "f_A":
        rows = shipped_rows("service_factor_starts.csv")
        return FactorTable("starts", [Row(float(row["starts_up_to"]), float(row[name])) for row in rows])
    rows = [row for row in shipped_rows("operating_factors.csv") if row["factor"] == name]
    return FactorTable(rows[0]["input"], [Row(float(row["up_to"]), float(row["value"])) for row in rows])


def look_up(w: GearmotorSolution, name: str) -> float:
    """Return a factor from the first row that reaches the drive's condition, or else from the last row."""
    table = factor_table(name)
    condition: float = getattr(w, table.input_name)
    for row in table.rows:
        if condition <= row.up_to:
            return row.value
    return table.rows[-1].value


def look_up_rounding_down(w: GearmotorSolution, name: str) -> float:
    """Return the factor that a student gets by taking the last row that does not exceed the drive's condition."""
    table = factor_table(name)
    condition: float = getattr(w, table.input_name)
    for row in reversed(table.rows):
        if row.up_to <= condition:
            return row.value
    return table.rows[0].value


def _could_be_a_factor(value: float) -> bool:
    return 0.5 <= value <= 3


class Factor(Number[GearmotorSolution]):
    """A factor from a table. A wrong 1 may be an honest reading here, so later answers may build on it."""

    def plausible(self, given: float, expected: float) -> bool:
        return _could_be_a_factor(given)

    def rounds_to(self, given: float, expected: float, tolerance: float) -> bool:
        """A wrong 1 comes from another row of the table, so it is not taken for a rounded factor."""
        return given != 1 and super().rounds_to(given, expected, tolerance)


class Factors(Numbers[GearmotorSolution]):
    """A list of factors from tables. Later answers may build on a wrong list, unless it holds nothing but ones."""

    def plausible(self, given: Sequence[float], expected: Sequence[float]) -> bool:
        return all(map(_could_be_a_factor, given)) and set(given) != {1}

    def rounds_to(self, given: Sequence[float], expected: Sequence[float], tolerance: float) -> bool:
        """A wrong 1 comes from another row of the table, so it is not taken for a rounded factor."""
        has_wrong_one = any(typed == 1 and right != 1 for typed, right in zip(given, expected, strict=True))
        return not has_wrong_one and super().rounds_to(given, expected, tolerance)


ROW_FALLS_SHORT = Slip(
    "row-falls-short",
    "You read a row whose upper limit is below your value. Take the first row whose limit is at "
    "least your value.",
)
WRONG_ROW_OR_CLASS = Slip(
    "row-short-or-other-class",
    "You read a row with fewer hours than yours, or another class's column. Take the first row with "
    "at least your hours, and the column of your class by method a.",
)

F_B = Factor(
    "f_B",
    "Factor for load and hours, method a",
    solve=lambda w: look_up(w, w.load_class_a),
    method="The value in the column of the class, and in the first row with at least the given hours",
    hint="Your class by method a gives the column. In that column, take the first row whose limit is at "
    "least your hours per day.",
    slips={WRONG_ROW_OR_CLASS: lambda w: look_up_rounding_down(w, w.load_class_a)},
)
F_A = Factor(
    "f_A",
    "Factor for starts, method a",
    solve=lambda w: look_up(w, "f_A"),
    points=0.5,
    method="The value in the first row with at least the given starts per hour",
    hint="Each row is valid up to the number of starts that it shows. Take the first row whose limit is "
    "at least `given.starts`.",
    slips={ROW_FALLS_SHORT: lambda w: look_up_rounding_down(w, "f_A")},
)
F_AMBIENT = Factor(
    "f_ambient",
    "Ambient factor, method b",
    solve=lambda w: look_up(w, "f_ambient"),
    points=0.5,
    method="The value in the first row with at least the given temperature",
    hint="Use the table of f_ambient, and not the rows of k_7 in method c. Take the first row whose "
    "limit is at least `given.ambient`.",
    slips={ROW_FALLS_SHORT: lambda w: look_up_rounding_down(w, "f_ambient")},
)
K_FACTORS = Factors(
    "k_factors",
    "The eight factors, method c",
    length=8,
    names=[f"k{k}" for k in range(1, 9)],
    solve=lambda w: [w.service_factor_a, *(look_up(w, f"k{k}") for k in range(2, 9))],
    method="k_1 is the service factor of method a; k_2 … k_8 are from the table of conditions",
    hint="The first factor is your service factor from method a. For each of the others, the column "
    '"decided by" names one of your given values. Take the row that matches that value.',
)
