"""The kinds of question: how each reads an answer, and how it compares one with a value."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Generic, Literal, get_args

import numpy as np

from drivelab import notation
from drivelab.errors import InputError
from drivelab.language import (
    join_numbers,
    tr,
    tr_plural,
)
from drivelab.marking.checks import Check
from drivelab.marking.quantities import read_number, read_numbers
from drivelab.marking.slips import Slip, scale_slips
from drivelab.marking.solution import Formula, S_contra
from drivelab.text import fold

PLAUSIBLE_FACTOR = 50  # A wrong number that is further off than this is not taken for an honest attempt.
LONGEST_WRITING = 20_000  # characters

Kind = Literal["calculate", "model", "measure", "design", "write"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Ruling:
    """The share of a question's points that an answer earns, and a message that has been through `tr`."""

    share: float
    message: str = ""
    slip: Slip | None = None
    checks: tuple[Check, ...] = ()


@dataclass(frozen=True, eq=False)
class Question(Generic[S_contra]):
    """The base class of all questions. A subclass says how an answer is read, compared and shown.

    Parameters
    ----------
    name : str
        The name that `lab.answer` takes. Stored answers refer to it, so it must not change once released.
    title : str
        The heading of the feedback.
    solve : callable
        The formula for the right answer. It should read an earlier answer wherever a student would use one, since
        that is how follow-through is found.
    method : str
        The step as the instructor's key prints it.
    hint : str
        What `lab.hint` tells the student.
    unit : str, optional
        The unit of the answer.
    slips : mapping of Slip to callable, optional
        The typical mistakes, each with the formula for the value that it leads to.
    judge : callable, optional
        Takes an answer that differs from the formula's value, and the solution. It returns a `Ruling` if the answer
        is to be marked by a condition instead, and otherwise None.
    points : float, optional
        What the question is worth.
    tolerance : float, optional
        The relative tolerance, if it must be looser than the lab's.
    kind : str, optional
        One of `KINDS`, by which an instructor can leave questions out.
    right_model : callable, optional
        Builds a right diagram or network, where the answer is one. The student is then told which block or part
        differs, and what they read from their own model follows through.
    """

    name: str
    title: str
    _: KW_ONLY
    solve: Formula[S_contra]
    method: str
    hint: str
    unit: str = ""
    slips: Mapping[Slip, Formula[S_contra]] = field(default_factory=dict)
    judge: Callable[[Any, S_contra], Ruling | None] | None = None
    points: float = 1.0
    tolerance: float | None = None
    kind: Kind = "calculate"
    right_model: Formula[S_contra] | None = None

    in_key: ClassVar[bool] = True
    advice: ClassVar[str] = "Check the formula, its brackets and the units."

    @property
    def expects(self) -> str:
        """The form of the answer as a noun phrase, such as "a whole number", which has been through `tr`."""
        raise NotImplementedError

    @property
    def expectation(self) -> str:
        """The sentence that gives the form of the answer in hints and feedback."""
        return tr("Form of the answer: {form}.", form=self.expects)

    def read(self, raw: object) -> Any:
        """Convert an answer to JSON data, or raise `InputError`. Data that it has returned must pass unchanged."""
        raise NotImplementedError

    def compute(self, solution: S_contra) -> object:
        """Evaluate the right answer. A `Solution` calls this once, and keeps the result."""
        return self.solve(solution)

    def value_in(self, solution: S_contra) -> Any:
        """Return the right answer in a solution."""
        return getattr(solution, self.name)

    def select(self, raw: object) -> object:
        """Return the part of the argument of `lab.answer` that this question is about, which is usually all of it."""
        return raw

    def distance(self, given: Any, expected: Any) -> float:
        """Return the error of an answer, on the scale of the relative tolerance."""
        return 0.0 if given == expected else math.inf

    def show(self, value: Any) -> str:
        """Write a value as plain text."""
        return str(value)

    def rule(self, given: Any, solution: S_contra, tolerance: float) -> Ruling:
        """Judge an answer on the assumption that the earlier answers are those in `solution`."""
        ruling = self.compare(given, self.value_in(solution), tolerance)
        if ruling.share < 1 and self.judge is not None:
            return self.judge(given, solution) or ruling
        return ruling

    def compare(self, given: Any, expected: Any, tolerance: float) -> Ruling:
        """Judge an answer against one value."""
        return Ruling(float(self.distance(given, expected) <= tolerance))

    def acceptable_values(self, expected: Any, tolerance: float) -> Iterator[tuple[Any, float]]:
        """Yield each way to write the right answer, with the relative error that it may have."""
        yield expected, tolerance

    def plausible(self, given: Any, expected: Any) -> bool:
        """Tell whether a wrong answer is an honest attempt, which later answers may build on."""
        return True

    def common_slips(self, expected: Any) -> Iterator[tuple[Slip, object]]:
        """Yield the slips that come with this kind of question, each with the value that it leads to."""
        yield from ()

    def reach(self, slip: Slip, value: Any, expected: Any, tolerance: float) -> float:
        """Return the relative distance from a slip's `value` within which an answer is taken for that slip."""
        return tolerance

    def rounds_to(self, given: Any, expected: Any, tolerance: float) -> bool:
        """Tell whether the answer is the right value rounded to one or two digits."""
        return False


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Question[S_contra]):
    """A question whose answer is one number.

    Parameters
    ----------
    zero : float, optional
        An absolute tolerance in `unit`, for a question whose answer may be zero.
    """

    zero: float = 0.0

    @property
    def expects(self) -> str:
        if not self.unit:
            return tr("one number without a unit")
        return tr("one number in {unit}", unit=notation.unit_text(self.unit))

    def read(self, raw: object) -> Any:
        return read_number(raw, self.unit)

    def distance(self, given: Any, expected: Any) -> float:
        error = abs(given - expected)
        if error <= self.zero:
            return 0.0
        if not expected:
            return math.inf
        # The factor keeps an answer that is exactly 1 % off within a tolerance of 1 %, in spite of rounding.
        return float(error / abs(expected)) * (1 - 1e-12)

    def show(self, value: Any) -> str:
        return notation.quantity(value, self.unit, 5)

    def plausible(self, given: Any, expected: Any) -> bool:
        near = expected != 0 and 1 / PLAUSIBLE_FACTOR <= given / expected <= PLAUSIBLE_FACTOR
        return bool(near and given != 1)

    def common_slips(self, expected: Any) -> Iterator[tuple[Slip, object]]:
        for slip, factor in scale_slips(self.unit):
            value = np.multiply(expected, factor)
            # Any answer near zero would match a value that is scaled down to about the size of `zero`.
            if not self.zero or abs(value).max() > (20 if abs(factor) < 0.01 else 1) * self.zero:
                yield slip, value.tolist()

    def rounds_to(self, given: Any, expected: Any, tolerance: float) -> bool:
        return any(math.isclose(given, float(f"{expected:.{digits}g}")) for digits in (1, 2))


@dataclass(frozen=True, eq=False, kw_only=True)
class Count(Question[S_contra]):
    """A whole number, which must be exact."""

    @property
    def expects(self) -> str:
        return tr("a whole number")

    def read(self, raw: object) -> int:
        value = read_number(raw, "")
        if abs(value - round(value)) > 1e-9 or abs(value) > 1e15:
            raise InputError(tr("{value:g} is not a whole number.", value=value))
        return round(value)

    def plausible(self, given: int, expected: int) -> bool:
        return bool(given > 0 and abs(given - expected) <= 3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Numbers(Number[S_contra]):
    """A question whose answer is a list of numbers, each of which earns its share of the points.

    Parameters
    ----------
    length : int
        How many numbers there are.
    ascending : bool, optional
        Whether the numbers may come in any order and are sorted, as natural frequencies are.
    names : sequence of str, optional
        The names of the entries. Feedback then names the wrong entries instead of quoting their values.
    """

    length: int
    ascending: bool = False
    names: Sequence[str] = ()

    @property
    def expects(self) -> str:
        if self.unit:
            unit = notation.unit_text(self.unit)
            wanted = tr_plural(
                "a list of {count} number in {unit}",
                "a list of {count} numbers in {unit}",
                self.length,
                unit=unit,
            )
        else:
            wanted = tr_plural("a list of {count} number", "a list of {count} numbers", self.length)
        return f"{wanted} ({tr('give each value once, and leave out zero')})" if self.ascending else wanted

    def read(self, raw: object) -> list[float]:
        values = read_numbers(raw, self.unit)
        if len(values) != self.length:
            raise InputError(
                tr_plural(
                    "That is a list of {count} number.", "That is a list of {count} numbers.", len(values)
                )
            )
        return sorted(values, key=abs) if self.ascending else values

    def distance(self, given: Sequence[float], expected: Sequence[float]) -> float:
        return max(Number.distance(self, *pair) for pair in zip(given, expected, strict=True))

    def compare(self, given: Sequence[float], expected: Sequence[float], tolerance: float) -> Ruling:
        right = self._right_entries(given, expected, tolerance)
        share = sum(right) / self.length
        if not 0 < share < 1:
            return Ruling(share)
        labels = self.names or [notation.number(value, 5) for value in given]
        wrong = join_numbers(label for label, is_right in zip(labels, right, strict=True) if not is_right)
        message = tr_plural(
            "{count} of {total} is right. Look again at {wrong}.",
            "{count} of {total} are right. Look again at {wrong}.",
            sum(right),
            total=self.length,
            wrong=wrong,
        )
        return Ruling(share, message)

    def _right_entries(
        self, given: Sequence[float], expected: Sequence[float], tolerance: float
    ) -> list[bool]:
        if not self.ascending:
            return [Number.distance(self, *pair) <= tolerance for pair in zip(given, expected, strict=True)]
        # One wrong frequency must not push the right ones out of their places, so each may match any that is left.
        unmatched = list(expected)
        right = []
        for value in given:
            matches = [other for other in unmatched if Number.distance(self, value, other) <= tolerance]
            right.append(bool(matches))
            if matches:
                unmatched.remove(matches[0])
        return right

    def show(self, value: Sequence[float]) -> str:
        entries = join_numbers(notation.number(entry, 5) for entry in value)
        return f"[{entries}] {notation.unit_text(self.unit)}".strip()

    def plausible(self, given: Sequence[float], expected: Sequence[float]) -> bool:
        pairs = zip(given, expected, strict=True)
        return all(value == right or Number.plausible(self, value, right) for value, right in pairs)

    def rounds_to(self, given: Sequence[float], expected: Sequence[float], tolerance: float) -> bool:
        return all(
            Number.distance(self, *pair) <= tolerance or Number.rounds_to(self, *pair, tolerance)
            for pair in zip(given, expected, strict=True)
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Question[S_contra]):
    """A question whose answer is one of several texts.

    Parameters
    ----------
    options : callable
        Returns the texts. It is a function, so that a catalogue is read only when it is needed.
    wanted : str, optional
        Describes the options, where they are too many to list.
    spelling : callable, optional
        Reduces a text to a form in which all its accepted spellings are equal.
    """

    options: Callable[[], Sequence[str]]
    wanted: str = ""
    spelling: Callable[[str], str] = fold

    advice: ClassVar[str] = "Compare your own values with the table again."

    @property
    def expects(self) -> str:
        if self.wanted:
            return tr(self.wanted)
        return tr("one of {options}", options=", ".join(f'"{option}"' for option in self.options()))

    def read(self, raw: object) -> str:
        return read_option(raw, self.options(), self.spelling)


def read_option(raw: object, options: Sequence[str], spelling: Callable[[str], str]) -> str:
    """Find the option that is spelt like `raw`, or raise `InputError`."""
    if not isinstance(raw, str):
        raise InputError(tr("That is not text in quotes."))
    if raw in options:
        return str(raw)
    spelt = spelling(raw[:200])
    for option in options:
        if spelling(option) == spelt:
            return option
    raise InputError(tr("{text!r} is not among the choices.", text=raw[:40]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Written(Question[S_contra]):
    """A question in words, which the instructor marks. Its `method` says what a good answer contains."""

    solve: Formula[S_contra] = lambda solution: None
    points: float = 0.0
    kind: Kind = "write"

    in_key: ClassVar[bool] = False

    @property
    def expects(self) -> str:
        return tr("your own words, in quotes")

    def read(self, raw: object) -> str:
        if not isinstance(raw, str):
            raise InputError(tr("That is not text."))
        if len(raw) > LONGEST_WRITING:
            raise InputError(
                tr_plural(
                    "That is longer than {count} character.",
                    "That is longer than {count} characters.",
                    LONGEST_WRITING,
                )
            )
        return raw.strip().encode(errors="replace").decode()
