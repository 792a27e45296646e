"""Design questions: any design that passes the acceptance test earns the mark."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, ClassVar, Generic

from drivelab import notation
from drivelab.errors import InputError, out_of_range, unknown, wrong_type
from drivelab.language import (
    join_numbers,
    join_with_and,
    tr,
    tr_plural,
)
from drivelab.marking.checks import Check
from drivelab.marking.quantities import read_number
from drivelab.marking.questions import Kind, Number, Question, Ruling, read_option
from drivelab.marking.slips import Slip
from drivelab.marking.solution import Formula, S_contra, as_data
from drivelab.text import fold


def _number_in(unit: str) -> str:
    return tr("a number in {unit}", unit=notation.unit_text(unit)) if unit else tr("a number")


@dataclass(frozen=True)
class Parameter:
    """A number that the designer chooses.

    Parameters
    ----------
    name : str
        Its key in the design.
    unit : str
        Its unit, which is empty for a pure number.
    low, high : float
        The limits, in `unit`, beyond which a value is refused without a test.
    whole : bool, optional
        Whether it must be a whole number.
    stock : sequence of float, optional
        The only values that can be bought, in `unit`.
    """

    name: str
    unit: str
    low: float
    high: float
    whole: bool = False
    stock: Sequence[float] = ()

    @property
    def expects(self) -> str:
        if self.whole:
            return tr("a whole number")
        if self.stock:
            return tr("one of the standard values, in {unit}", unit=notation.unit_text(self.unit))
        return _number_in(self.unit)

    def read(self, raw: object) -> float:
        value = read_number(raw, self.unit)
        if not self.low <= value <= self.high:
            raise out_of_range(tr("The value"), value, self.low, self.high, self.unit)
        if self.whole and not value.is_integer():
            raise InputError(tr("{value:g} is not a whole number.", value=value))
        if self.stock:
            return self._stock_size(value)
        return int(value) if self.whole else value

    def _stock_size(self, value: float) -> float:
        nearest = sorted(self.stock, key=lambda size: abs(size - value))[:2]
        if not math.isclose(value, nearest[0], rel_tol=1e-6):
            sizes = join_with_and(map(self.show, sorted(nearest)))
            raise InputError(
                tr(
                    "{value} is not a standard value. The nearest standard values are {sizes}.",
                    value=self.show(value),
                    sizes=sizes,
                )
            )
        return float(nearest[0])

    def show(self, value: float) -> str:
        return notation.quantity(value, self.unit, 5)


@dataclass(frozen=True)
class Option:
    """A part that the designer takes from a catalogue.

    Parameters
    ----------
    name : str
        Its key in the design.
    options : callable
        Returns the names of the parts. It is a function, so that the catalogue is read only when it is needed.
    expects : str
        Tells the student what to give, as in "a size from the table". It is translated when it is shown.
    spelling : callable, optional
        Reduces a name to a form in which all its accepted spellings are equal.
    """

    name: str
    options: Callable[[], Sequence[str]]
    expects: str
    spelling: Callable[[str], str] = fold

    def read(self, raw: object) -> str:
        return read_option(raw, self.options(), self.spelling)

    def show(self, value: object) -> str:
        return str(value)


@dataclass(frozen=True, eq=False)
class Prediction(Generic[S_contra]):
    """A governing figure of a design, which the student calculates and hands in with it.

    Parameters
    ----------
    name : str
        Its key in the design.
    title : str
        What it is, as a phrase such as "the pressure in the nut".
    unit : str
        Its unit, which is empty for a pure number.
    solve : callable
        Takes the design and the solution as measured, and returns the figure.
    hint : str
        What the student is told if the figure is wrong and no mistake is recognised.
    slips : mapping of Slip to callable, optional
        The typical mistakes, each with a function like `solve` for the value that it leads to.
    tolerance : float, optional
        The relative tolerance. It must allow for measurements that were entered to three digits.
    zero : float, optional
        An absolute tolerance in `unit`, for a figure that may be near zero.
    """

    name: str
    title: str
    _: KW_ONLY
    unit: str
    solve: Callable[[Any, S_contra], float]
    hint: str
    slips: Mapping[Slip, Callable[[Any, S_contra], float]] = field(default_factory=dict)
    tolerance: float = 0.02
    zero: float = 0.0

    @property
    def expects(self) -> str:
        return _number_in(self.unit)

    def read(self, raw: object) -> float:
        return read_number(raw, self.unit)

    def show(self, value: float) -> str:
        return notation.quantity(value, self.unit, 4)


@dataclass(frozen=True, eq=False, kw_only=True)
class PredictedFigure(Number[S_contra]):
    """One prediction of one design as a question of its own, so that it is marked and diagnosed like any number."""

    key: str  # in the design. The `name` is the design's, since that is what `lab.answer` is called with.

    def value_in(self, solution: S_contra) -> float:
        value: float = as_data(self.solve(solution))
        return value

    def select(self, raw: object) -> object:
        return raw.get(self.key) if isinstance(raw, Mapping) else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Design(Question[S_contra]):
    """A question whose answer is a dict with a value for each parameter and each prediction.

    Its `solve` gives the parameters of one passing design. Only the instructor's key needs that, so it may search.

    A design with predictions is tested on the machine as the student measured it, and only once the predictions are
    right. So the test can reveal nothing about the machine as built. A design without any is tested on the machine as
    built, and it follows through if it passes only on the machine as measured. Its lone parameter may be given bare.

    Parameters
    ----------
    parameters : sequence of Parameter or Option
        What the designer chooses.
    test : callable
        The acceptance test. It takes the design and a solution, and returns a `Check` for each condition. It may
        raise `InputError` for a design that cannot be assembled.
    start : callable
        The formula for the parameters that the student is to improve on, which must fail the test.
    measured : sequence of str, optional
        The measurements that the design builds on. The test, the predictions and the plot must read them from the
        solution, and must know nothing else about the machine as built.
    predictions : sequence of Prediction, optional
        The one to three figures that govern the design.
    """

    parameters: Sequence[Parameter | Option]
    test: Callable[[Any, S_contra], Sequence[Check]]
    start: Formula[S_contra]
    measured: Sequence[str] = ()
    predictions: Sequence[Prediction[S_contra]] = ()
    kind: Kind = "design"

    advice: ClassVar[str] = "Change the design, and test it again."

    @property
    def entries(self) -> list[Parameter | Option | Prediction[S_contra]]:
        """Everything that an answer has a value for."""
        return [*self.parameters, *self.predictions]

    @property
    def expects(self) -> str:
        forms = [tr(entry.expects) if isinstance(entry, Option) else entry.expects for entry in self.entries]
        if len(forms) == 1:
            return forms[0]
        entries = [f'`"{entry.name}"` ({form})' for entry, form in zip(self.entries, forms, strict=True)]
        return tr("a dict with {keys}", keys=", ".join(entries))

    def read(self, raw: object) -> dict[str, Any]:
        names = [entry.name for entry in self.entries]
        if not isinstance(raw, Mapping):
            if len(names) > 1:
                raise wrong_type(raw)
            raw = {names[0]: raw}
        for name in raw:
            if name not in names:
                raise unknown("parameter", name, names)
        design: dict[str, float | str] = {}
        for entry in self.entries:
            if raw.get(entry.name, ...) is ...:
                raise InputError(tr('"{name}" has no value yet.', name=entry.name))
            try:
                design[entry.name] = entry.read(raw[entry.name])
            except InputError as error:
                raise InputError(f'"{entry.name}": {error}') from None
        return design

    def show(self, value: object) -> str:
        design = self.read(value)
        return join_numbers(f"{entry.name} {entry.show(design[entry.name])}" for entry in self.entries)

    def compute(self, solution: S_contra) -> object:
        return self.with_predictions(self.solve(solution), solution)

    def with_predictions(self, parameters: object, solution: S_contra) -> object:
        """Complete a design's parameters with its right predictions in a solution."""
        if not self.predictions:
            return parameters
        assert isinstance(parameters, Mapping)
        figures = {figure.name: float(figure.solve(parameters, solution)) for figure in self.predictions}
        return {**parameters, **figures}

    def figures(self, design: Mapping[str, object]) -> dict[str, PredictedFigure[S_contra]]:
        """Return a question for each prediction of this design, by the prediction's name."""
        return {
            prediction.name: PredictedFigure(
                self.name,
                prediction.title,
                key=prediction.name,
                unit=prediction.unit,
                solve=partial(prediction.solve, design),
                slips={slip: partial(formula, design) for slip, formula in prediction.slips.items()},
                tolerance=prediction.tolerance,
                zero=prediction.zero,
                method="",
                hint=prediction.hint,
            )
            for prediction in self.predictions
        }

    def rule(self, given: object, solution: S_contra, tolerance: float) -> Ruling:
        """Run the acceptance test on the machine that the solution describes."""
        try:
            checks = tuple(self.test(given, solution))
        except InputError as error:
            return Ruling(0.0, str(error))
        failed = [check for check in checks if not check.passed]
        if not failed:
            return Ruling(1.0, tr("The design passes its acceptance test."), checks=checks)
        distinct_advice = dict.fromkeys(check.advice for check in failed if check.advice)
        advice = " ".join(distinct_advice) or tr(self.advice)
        if len(checks) == 1:
            return Ruling(0.0, advice, checks=checks)
        count = tr_plural(
            "The design fails {failed} of {count} condition.",
            "The design fails {failed} of {count} conditions.",
            len(checks),
            failed=len(failed),
        )
        return Ruling(0.0, f"{count} {advice}", checks=checks)
