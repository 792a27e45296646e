"""What the value of a wrong answer shows by itself: a known slip, or the worked example's numbers."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from drivelab.language import (
    tr,
)
from drivelab.marking.diagnosis import Diagnosis
from drivelab.marking.measurement import FAR_FROM_THE_TRUTH, THREE_DIGITS
from drivelab.marking.quantities import digits
from drivelab.marking.questions import Question
from drivelab.marking.slips import Slip
from drivelab.marking.solution import Formula, Solution, as_data

T = TypeVar("T")

ROUND_FACTORS = (1.5, 2, 3, 4, 5, 8, 10, 60, 100)


def try_formula(formula: Callable[..., T], *arguments: object) -> T | None:
    """Return the result of a formula, or None where wrong answers or a slip leave it without one."""
    try:
        with np.errstate(divide="raise", over="raise", invalid="raise"):
            return formula(*arguments)
    except (ArithmeticError, ValueError):
        return None


def find_slips(
    question: Question, given: object, solutions: list[Solution], tolerance: float
) -> dict[Slip, object]:
    """Return the slip whose value is nearest to the answer, with that value. Several slips may share it.

    The solutions are tried in order, up to the first in which any slip comes near enough.
    """
    for solution in solutions:
        slip_values = [
            (slip, try_formula(_evaluate, formula, solution)) for slip, formula in question.slips.items()
        ]
        expected = try_formula(question.value_in, solution)
        if expected:
            slip_values += question.common_slips(expected)
        matches = []
        for slip, value in slip_values:
            if value is not None:
                distance = question.distance(given, value)
                if distance <= question.reach(slip, value, expected, tolerance):
                    matches.append((distance, slip, value))
        if matches:
            nearest = min(distance for distance, _, _ in matches)
            return {slip: value for distance, slip, value in matches if distance <= nearest + 1e-9}
    return {}


def is_certain(question: Question, given: Any, value: object, right: object, diagnosis: Diagnosis) -> bool:
    """Whether an answer cannot have met the `value` of a slip by chance.

    The nearer it is to the `right` value, the more other mistakes land there too, and the closer the match must be.
    """
    error, separation = question.distance(given, value), question.distance(given, right)
    if error > THREE_DIGITS * min(1, separation / FAR_FROM_THE_TRUTH):
        return False
    if isinstance(given, dict):  # It is the whole motion of a model.
        return True
    if isinstance(given, str) or (np.ndim(given) == 0 and digits(given) < 3):
        # A choice or a round number is easily met. But a working that has a repair has been checked against the slip.
        return bool(diagnosis.kind and diagnosis.value_digests)
    return question.kind == "measure" or _agrees(question, given, value, THREE_DIGITS)


def _evaluate(formula: Formula, solution: Solution) -> object:
    return as_data(formula(solution))


def blame_example(question: Question, given: object, truth: Solution, tolerance: float) -> str:
    """Return a message if the answer is the worked example's, or is built on one of its values, and else "".

    Only in edition 1 is the worked example the student's own machine with other numbers.
    """
    if truth.lab.edition > 1 or not isinstance(given, float | list):
        return ""
    expected = np.ravel(getattr(truth, question.name))[0]
    ratio = np.ravel(given)[0] / (expected or np.inf)
    if any(math.isclose(factor, ratio) or math.isclose(factor * ratio, 1) for factor in ROUND_FACTORS):
        return ""  # A lost factor would explain it as well.
    example = truth.lab.solution(truth.lab.example)
    if _agrees(question, given, getattr(example, question.name), tolerance):
        return tr(
            "This is the answer for the example, variant 0. Calculate with your own values, which are in `given`."
        )
    # With all the answers filled in, `used` lists only the names that this question's formula reads itself.
    solved = truth.but(**truth.lab.key(truth.inputs, designs=False))
    question.solve(solved)
    for name in solved.used:
        value = try_formula(_evaluate, question.solve, solved.but(**{name: getattr(example, name)}))
        if value is not None and _agrees(question, given, value, tolerance / 2):
            return tr(
                "This is the result with the worked example's `{name}`. Check whether your code uses a variable "
                "of the example in place of your own.",
                name=name,
            )
    return ""


def _agrees(question: Question, given: Any, value: object, tolerance: float) -> bool:
    """Whether an answer equals a value to all the digits that it has, which is unlikely to be a coincidence."""
    written_digits = max(digits(number) for number in np.ravel(given))
    distance = question.distance(given, value)
    if distance < 1e-12:
        return True
    last_digit = max(10.0 ** (1 - written_digits), 1e-6)
    return written_digits >= 3 and distance <= min(tolerance, last_digit)
