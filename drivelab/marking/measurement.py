"""Measure questions: a number that only the bench can tell, marked against the machine as built."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from drivelab.language import (
    join_with_and,
    tr,
)
from drivelab.marking.experiment import Need
from drivelab.marking.questions import Kind, Number
from drivelab.marking.slips import Slip
from drivelab.marking.solution import Formula, S_contra

THREE_DIGITS = 0.005  # the largest relative error of a value that is rounded to three digits
FAR_FROM_THE_TRUTH = 0.4  # a relative error that a poor experiment is unlikely to have
CREDIBLE_FACTORS = (2.2, 3.5)  # the range of the largest factor by which a usable measurement may be wrong
_ALL_DIGITS = 1e-9

FROM_THE_DRAWING = Slip(
    "value-from-the-drawing",
    "This value follows from the drawing. The machine on your bench differs from its drawing, so measure it.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement(Number[S_contra]):
    """A number that is measured on the bench. Its `solve` gives the value of the machine as built.

    Parameters
    ----------
    drawing : callable
        The formula for the value that the given data alone would lead to. It earns nothing, and nothing
        follows through from it.
    tolerance : float, optional
        The relative tolerance, which must be wide enough for any sound method of measuring.
    needs : sequence of AtLeast, AtMost or Exactly, optional
        What it needs of the settings of a run, the gravest first. The diagnosis names one that is not met.
    slip_names : mapping of str to str, optional
        For a kind of mistake that the diagnosis finds, the name under which this question has been reporting it.
    """

    drawing: Formula[S_contra]
    tolerance: float | None = 0.05
    needs: Sequence[Need[S_contra]] = ()
    slip_names: Mapping[str, str] = field(default_factory=dict)
    points: float = 2.0
    kind: Kind = "measure"

    advice: ClassVar[str] = (
        "Compare what you read or counted with the steps in the text. Then look at the record. "
        "Is it long enough, is the signal well above the noise, and did you use "
        "the right part of it? If you used a formula, check it and its units too."
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "slips", {FROM_THE_DRAWING: self.drawing, **self.slips})

    def is_from_drawing(
        self, given: float, truth: S_contra, tolerance: float, from_record: bool | None
    ) -> bool:
        """Tell whether a wrong answer is the drawing's value, and so is no measurement at all.

        A poor experiment may land near that value by chance. So the surer it is that the answer comes from a bench
        record, the more closely it must agree.
        """
        if from_record is None:
            tolerance = min(tolerance, THREE_DIGITS)
        elif from_record:
            tolerance = _ALL_DIGITS
        return self.distance(given, self.drawing(truth)) <= tolerance

    def is_credible(self, given: float, expected: float) -> bool:
        """Tell whether a wrong value could come from an experiment, so that a design may be built on it.

        A value that is far off would make the design trivial. The student can see on which side of a limit a value
        lies, so each limit is blurred: otherwise bisecting for it would give the true value away.
        """
        lowest = 1 / blurred(*CREDIBLE_FACTORS, seed=f"below {expected:.4g}")
        highest = blurred(*CREDIBLE_FACTORS, seed=f"above {expected:.4g}")
        return expected != 0 and lowest <= given / expected <= highest

    def reach(self, slip: Slip, value: float, expected: float | None, tolerance: float) -> float:
        """A poor experiment can land anywhere near the truth, so a slip near it must be met closely."""
        if slip is FROM_THE_DRAWING:
            return min(tolerance, THREE_DIGITS)
        if expected is None:
            return tolerance / 3
        separation = min(self.distance(value, expected), self.distance(expected, value))
        return tolerance if separation > FAR_FROM_THE_TRUTH else tolerance / 3


def blurred(low: float, high: float, seed: str) -> float:
    """Return a number between `low` and `high` that depends only on the seed, and that a student cannot guess."""
    return low + (high - low) * hashlib.sha256(seed.encode()).digest()[0] / 255


def measure_first(names: Sequence[str]) -> str:
    """Write the feedback on an answer that needs these measurements, which have not been made."""
    return tr(
        "This builds on {names}, for which you have no usable measurement yet. Measure that on the bench first.",
        names=join_with_and(f"`{name}`" for name in names),
    )
