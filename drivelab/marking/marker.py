"""Marks a set of answers with follow-through (error carried forward), so that one mistake costs only once.

The questions are marked in order. Each answer is compared with the true value, and with the values that the student's
own earlier answers lead to. We cannot tell whether they went on from an earlier answer as they entered it, with all
its digits, or not at all. So a solution is evaluated for each of those cases, and the best outcome stands.

That uses values alone. If an answer also has a diagnosis, it follows through when its working is right once an earlier
mistake is repaired, however far off its value is.

A measurement that is only the drawing's value, a zero or filler has not been made. It is no mistake to be charged once,
so nothing that builds on it follows through.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drivelab.language import (
    tr,
)
from drivelab.marking.answers import Answer, Mark, Verdict
from drivelab.marking.by_value import blame_example, find_slips, is_certain, try_formula
from drivelab.marking.definition import LabDefinition
from drivelab.marking.design import Design
from drivelab.marking.design_marker import DesignMarker
from drivelab.marking.diagnosis import KINDS, Diagnosis
from drivelab.marking.measurement import FROM_THE_DRAWING, THREE_DIGITS, Measurement, measure_first
from drivelab.marking.questions import Number, Question, Written
from drivelab.marking.rules import Rules
from drivelab.marking.slips import ROUNDED, Slip, as_possibility, explain_slips
from drivelab.marking.solution import Solution

FILLER_REPEATS = 3
"""A wrong number that is given for this many questions is filler, and nothing follows through from it."""

_BLANK = Answer()
_NO_DIAGNOSIS = Diagnosis()


def mark_answers(
    lab: LabDefinition, inputs: Mapping[str, float], answers: Mapping[str, Answer], rules: Rules | None = None
) -> dict[str, Mark]:
    """Return a mark for every question of the lab, in its order. A question without an answer is blank."""
    marker = _Marker(lab, inputs, answers, rules or Rules())
    return {
        question.name: marker.mark(question, answers.get(question.name, _BLANK)) for question in lab.questions
    }


def acknowledge(question: Question, answer: Answer, rules: Rules) -> Mark:
    """Return the mark of an answer that is not judged: it is unreadable, blank, or just recorded."""
    verdict: Verdict
    if answer.problem:
        verdict, message = "unreadable", f"{answer.problem} {question.expectation}"
    elif answer.given is None:
        verdict, message = "blank", f"{tr('Replace the three dots with your answer.')} {question.expectation}"
    else:
        verdict, message = (
            "recorded",
            tr("Your instructor will see this answer once you save the notebook and hand it in."),
        )
        if answer.typed:
            message += f" {_comma_message(question, answer)}"
    return Mark(question.name, verdict, 0.0, rules.points_for(question), message, answer.given)


def _comma_message(question: Question, answer: Answer) -> str:
    return tr(
        "The comma was read as a decimal mark, which gives {value}. "
        "If it was meant to group thousands, leave it out.",
        value=question.show(answer.given),
    )


@dataclass(frozen=True)
class _Outcome:
    """A mark in the making."""

    verdict: Verdict
    share: float  # of the question's points
    message: str
    slip: Slip | None = None
    exact: object = None  # the value that the answer was recognised as, with all its digits
    finding: str = ""  # the name of a mistake that is none of the lab's slips
    is_repairable: bool = False  # whether its working is proved to give the right answer once it is repaired


class _Marker:
    """Marks the questions in order, and remembers what later answers may have been built on."""

    def __init__(
        self, lab: LabDefinition, inputs: Mapping[str, float], answers: Mapping[str, Answer], rules: Rules
    ) -> None:
        self.lab, self.inputs, self.rules = lab, inputs, rules
        self.answered = [name for name, answer in answers.items() if answer.given is not None]
        self.truth = lab.solve(inputs)
        self.truth.answered = self.answered
        self.filler = self._find_filler(answers)
        # The answers that are carried forward, by question.
        self.rounded: dict[str, object] = {}  # right ones that are not the true value to all digits
        self.mistaken: dict[str, object] = {}  # wrong ones, as they were entered
        self.mistaken_exact: dict[str, object] = {}  # the same, with all their digits where those are known
        self.measurements: dict[str, object] = {}  # those that a design may build on, right or wrong
        self.unmeasured: list[str] = []  # measurements that were answered without being made
        self.followed: set[str] = set()  # the answers that have followed through, even with no usable value
        # The question that has paid for each mistake.
        self.charged_slips: dict[Slip, str] = {}
        self.charged_causes: dict[str, str] = {}

    def _find_filler(self, answers: Mapping[str, Answer]) -> list[float]:
        numbers = []
        for name, answer in answers.items():
            if not isinstance(answer.given, int | float):
                continue
            # Edition 1 counts right numbers too, and its scores must stay as they are.
            if self.lab.edition == 1 or answer.given != getattr(self.truth, name, None):
                numbers.append(answer.given)
        return [number for number, count in Counter(numbers).items() if count >= FILLER_REPEATS]

    def mark(self, question: Question, answer: Answer) -> Mark:
        # An unreadable answer, such as NaN, may still follow through by its diagnosis.
        can_be_judged = answer.given is not None or (answer.problem and answer.diagnosis)
        if can_be_judged and isinstance(question, Design):
            return self._mark_design(question, answer)
        if not can_be_judged or isinstance(question, Written):
            return acknowledge(question, answer, self.rules)

        diagnosis = answer.diagnosis or _NO_DIAGNOSIS
        if answer.given is None:
            outcome = _Outcome("unreadable", 0.0, acknowledge(question, answer, self.rules).message)
        else:
            outcome = self._judge_value(question, answer.given, diagnosis)
        slip_explanation = outcome.message if outcome.slip else ""
        unmeasured = self._judge_unmeasured(question, answer, outcome)
        if (
            unmeasured
            and answer.given == 0
            and diagnosis.kind
            and (answer.from_record or not unmeasured.slip)
        ):
            # A zero that was read from a record is explained, although nothing follows through from it.
            outcome = replace(unmeasured, message=diagnosis.message, slip=None, finding=diagnosis.kind)
            slip_explanation = ""
        elif unmeasured:
            outcome, diagnosis = unmeasured, _NO_DIAGNOSIS
            slip_explanation = tr(outcome.slip.sentence) if outcome.slip else ""
        elif outcome.verdict not in ("correct", "follow-through"):
            outcome = self._apply_diagnosis(question, answer.given, diagnosis, outcome)
        if answer.given is not None and not unmeasured:
            self._carry_forward(question, answer.given, outcome)
            if answer.typed and outcome.verdict == "wrong":
                outcome = self._reconsider_comma(question, answer, outcome)

        if outcome.verdict == "follow-through":
            self.followed.add(question.name)
        is_correct, message = outcome.verdict == "correct", outcome.message
        if not message and not is_correct:
            offer = tr("For a hint, run {call}.", call=f'`lab.hint("{question.name}")`')
            message = f"{tr(question.advice)} {offer}"
        slip_name = outcome.slip.name if outcome.slip else outcome.finding
        if isinstance(question, Measurement) and not outcome.slip and slip_name in question.slip_names:
            slip_name, slip_explanation = question.slip_names[slip_name], tr(KINDS[slip_name])
        points = self.rules.points_for(question)
        return Mark(
            question.name,
            outcome.verdict,
            points * outcome.share,
            points,
            message,
            answer.given,
            slip_name or None,
            quoted_lines=() if is_correct else diagnosis.quoted_lines,
            slip_explanation=slip_explanation,
        )

    def _mark_design(self, question: Design, answer: Answer) -> Mark:
        """A design follows through if it is proved to be sound without a mistake that has been charged."""
        marker = DesignMarker(self.truth, self.rules, self.measurements, self.rounded, self.mistaken)
        mark = (
            acknowledge(question, answer, self.rules)
            if answer.given is None
            else marker.mark(question, answer)
        )
        diagnosis = answer.diagnosis or _NO_DIAGNOSIS
        charged_in = self.charged_causes.get(diagnosis.cause)
        if mark.points or not charged_in or not self._is_proved_sound(question, answer, marker):
            return mark
        # No figures of the test are shown, since they would give the predictions away.
        return replace(
            mark,
            verdict="follow-through",
            points=mark.max_points * self.rules.follow_through,
            message=_follow_through_message(diagnosis, charged_in),
            slip=None,
            slip_explanation="",
            checks=(),
        )

    def _is_proved_sound(self, question: Design, answer: Answer, marker: DesignMarker) -> bool:
        """Whether the digests are the right figures of this design and it passes, or are those of the key's design."""
        design, diagnosis = answer.given, answer.diagnosis or _NO_DIAGNOSIS
        is_measured = all(name in self.measurements or name in self.followed for name in question.measured)
        if not (diagnosis.value_digests and question.predictions and is_measured):
            return False
        if design is not None:
            figures = question.figures(design).values()
            right = try_formula(lambda: [figure.value_in(self.truth) for figure in figures])
            if right is not None and diagnosis.proves(question.name, design, right, self.rules.tolerance):
                measured = {
                    name: value for name, value in self.measurements.items() if name in question.measured
                }
                mended = try_formula(question.with_predictions, design, self.truth.but(**measured))
                if mended is not None and marker.mark(question, Answer(mended)).verdict != "wrong":
                    return True
                as_built = try_formula(question.rule, design, self.truth, 0)
                return as_built is not None and as_built.share == 1
        key = try_formula(question.value_in, self.truth)
        return key is not None and diagnosis.proves(question.name, design, key, self.rules.tolerance)

    # Measurements that were not made

    def _judge_unmeasured(self, question: Question, answer: Answer, outcome: _Outcome) -> _Outcome | None:
        """Return the outcome of an answer that stands in for a measurement, or that builds on one that does."""
        if outcome.verdict == "correct":
            return None
        # What follows from the student's own earlier answers may happen to be the drawing's value.
        is_derived = outcome.verdict == "follow-through" and not outcome.slip
        if isinstance(question, Measurement) and answer.given is not None and not is_derived:
            # A value that one of the lab's slips explains has been measured, however near the drawing's it is.
            from_record = answer.from_record if outcome.slip in (None, FROM_THE_DRAWING) else True
            tolerance = self.rules.tolerance_for(question)
            is_drawn = question.is_from_drawing(answer.given, self.truth, tolerance, from_record)
            if is_drawn and not (self._is_miscount(question, answer) or self._is_led_back(question, answer)):
                self.unmeasured.append(question.name)
                message = tr(FROM_THE_DRAWING.sentence)
                if question.distance(answer.given, question.drawing(self.truth)) > THREE_DIGITS:
                    message = as_possibility(message)
                return _Outcome("wrong", 0.0, message, FROM_THE_DRAWING)
            if answer.given == 0 or answer.given in self.filler:
                self.unmeasured.append(question.name)
                # A faulty model may give a zero. That is not charged again, but its value is of no use.
                followed = self._follow_cause(question, answer.given, answer.diagnosis or _NO_DIAGNOSIS)
                if followed and self._unmeasured_behind(question) == [question.name]:
                    return followed
                return _Outcome("wrong", 0.0, outcome.message if outcome.verdict == "wrong" else "")
        missing = self._unmeasured_behind(question)
        if not missing or outcome.verdict == "unreadable":
            return None
        if outcome.verdict == "partial":
            return _Outcome("partial", outcome.share, f"{outcome.message} {measure_first(missing)}".strip())
        return _Outcome("wrong", 0.0, measure_first(missing))

    def _is_miscount(self, question: Question, answer: Answer) -> bool:
        """A count from a record can equal the drawing's by chance. A proved repair then shows that it was measured."""
        diagnosis = answer.diagnosis or _NO_DIAGNOSIS
        is_count = answer.from_record and not question.unit and answer.given >= 1 and answer.given % 1 == 0
        return bool(
            is_count and diagnosis.kind and self._is_proved_repairable(question, answer.given, diagnosis)
        )

    def _is_led_back(self, question: Question, answer: Answer) -> bool:
        """A charged mistake can cancel the readings out of a right method, and leave the drawing's value."""
        followed = self._follow_cause(question, answer.given, answer.diagnosis or _NO_DIAGNOSIS)
        return bool(self.lab.edition >= 3 and answer.from_record and followed)

    def _unmeasured_behind(self, question: Question) -> list[str]:
        """List the measurements that were not made, and that the question's formula needs directly or indirectly."""
        if not self.unmeasured:
            return []
        solution = self._solution({})
        try_formula(getattr, solution, question.name)
        return [name for name in self.unmeasured if name in solution.used]

    # Marking by the value

    def _solution(self, known: Mapping[str, object]) -> Solution:
        solution = self.lab.solution(self.inputs, known)
        solution.answered = self.answered
        return solution

    def _candidate_solutions(self) -> Iterator[tuple[Solution, bool]]:
        """Yield the solutions that the student may have followed, and for each whether it builds on a mistake."""
        yield self.truth, False
        for known in _all_and_all_but_one(self.rounded):
            yield self._solution(known), False
        for known in _all_and_all_but_one(self.mistaken):
            yield self._solution(self.rounded | known), True
        if self.mistaken:
            yield self._solution(self.mistaken_exact), True

    def _judge_value(self, question: Question, given: object, diagnosis: Diagnosis) -> _Outcome:
        """Return the best outcome of the answer in any of the candidate solutions."""
        tolerance = self.rules.tolerance_for(question)
        best: _Outcome | None = None  # of those that are not fully right
        solutions = []
        for solution, builds_on_mistake in self._candidate_solutions():
            solutions.append(solution)
            ruling = try_formula(question.rule, given, solution, tolerance)
            if ruling is None or (builds_on_mistake and given in self.filler):
                continue
            share = ruling.share * self.rules.follow_through if builds_on_mistake else ruling.share
            if ruling.share < 1:
                if best is None or share > best.share:
                    slip_message = tr(ruling.slip.sentence) if ruling.slip else ""
                    best = _Outcome(
                        "partial" if share else "wrong", share, ruling.message or slip_message, ruling.slip
                    )
            elif not builds_on_mistake:
                return _Outcome("correct", 1.0, ruling.message)
            elif best is None or share >= best.share:
                message = tr(
                    "Your method is right, but it builds on an earlier answer that is wrong. Find the first "
                    "answer above that is not right, and correct it."
                )
                value = getattr(solution, question.name)
                exact = value if question.distance(given, value) <= tolerance else None
                return _Outcome("follow-through", share, message, exact=exact)

        best = best or _Outcome("wrong", 0.0, "")
        rejected_by_judge = question.judge and best.message and not best.slip and not best.share
        if rejected_by_judge and question.in_key:
            best = replace(best, finding="condition-not-met")
        if diagnosis.overrules:
            return replace(best, message="", slip=None) if best.slip else best
        return self._name_slip(question, given, best, solutions, diagnosis)

    def _name_slip(
        self,
        question: Question,
        given: object,
        best: _Outcome,
        solutions: list[Solution],
        diagnosis: Diagnosis,
    ) -> _Outcome:
        """Name the slip that a wrong value suggests. A slip that has been charged before follows through."""
        tolerance = self.rules.tolerance_for(question)
        slip, message, exact = best.slip, best.message, None
        found = find_slips(question, given, solutions, tolerance)
        if found:
            first = next(iter(found))
            slip = next((candidate for candidate in found if candidate in self.charged_slips), first)
            exact = found[first]
            message = explain_slips(found)
            if not is_certain(question, given, exact, question.value_in(self.truth), diagnosis):
                message = as_possibility(message)
        elif slip and question.kind == "measure":  # A judge knows a measurement only by a range of values.
            message = as_possibility(message)

        if (
            slip in self.charged_slips
            and self.rules.follow_through >= best.share
            and given not in self.filler
        ):
            message += f" {_not_charged_again(self.charged_slips[slip])}"
            return _Outcome("follow-through", self.rules.follow_through, message, slip, exact)
        if slip and slip is not FROM_THE_DRAWING:
            self.charged_slips.setdefault(slip, question.name)
        if not slip and (not message or best.share):
            for solution in solutions:
                value = try_formula(getattr, solution, question.name)
                if value is not None and question.rounds_to(given, value, tolerance):
                    return _Outcome(best.verdict, best.share, tr(ROUNDED.sentence), ROUNDED, value)
        if not message:
            blame = blame_example(question, given, self.truth, tolerance)
            if blame:
                return replace(best, message=blame, finding="left-over-name")
        return replace(best, message=message, slip=slip, exact=exact)

    def _reconsider_comma(self, question: Question, answer: Answer, outcome: _Outcome) -> _Outcome:
        """An answer such as "1,690 W" is not called wrong if it is right with the comma as a thousands separator."""
        grouped = Answer.read(question, answer.typed.replace(",", "")).given
        expected, tolerance = getattr(self.truth, question.name), self.rules.tolerance_for(question)
        comma_message = _comma_message(question, answer)
        if grouped is not None and question.distance(grouped, expected) <= tolerance:
            return _Outcome("unreadable", 0.0, comma_message, finding="comma-in-doubt")
        return replace(outcome, message=f"{outcome.message or tr(question.advice)} {comma_message}")

    def _carry_forward(self, question: Question, given: object, outcome: _Outcome) -> None:
        """Remember an answer that later ones may build on. A wrong one must be recognised or plausible."""
        name = question.name
        if outcome.verdict == "correct":
            if isinstance(given, float | list) and not np.allclose(given, getattr(self.truth, name), 1e-5, 0):
                self.rounded[name] = given
            is_usable = True
        else:
            is_recognised = outcome.verdict == "follow-through" or outcome.slip not in (None, ROUNDED)
            is_explained = is_recognised or (outcome.is_repairable and given not in (0, 1))
            is_carried = is_usable = is_explained or self._is_near(question, given, question.plausible)
            if is_carried and not is_explained and isinstance(question, Measurement):
                is_usable = self._is_near(question, given, question.is_credible)
                # Calculations in edition 2 follow through from any plausible value, and must keep their points.
                is_carried = is_usable or self.lab.edition < 3
            if is_carried:
                self.mistaken[name] = given
                self.mistaken_exact[name] = given if outcome.exact is None else outcome.exact
        if is_usable and question.kind == "measure":
            self.measurements[name] = given

    def _is_near(self, question: Question, given: object, test: Callable[[Any, Any], bool]) -> bool:
        """Whether a wrong answer passes a test against the true value, or the one that earlier mistakes lead to."""
        if given in self.filler:
            return False
        followed = try_formula(getattr, self._solution(self.mistaken_exact), question.name)
        values = (getattr(self.truth, question.name), followed)
        return any(value is not None and test(given, value) for value in values)

    # Marking by the diagnosis

    def _apply_diagnosis(
        self, question: Question, given: object, diagnosis: Diagnosis, outcome: _Outcome
    ) -> _Outcome:
        """Add what the working showed.

        The answer follows through only if an earlier answer has lost points for the same cause, and the digests prove
        that this one would be right without that mistake.
        """
        is_repairable = self._is_proved_repairable(question, given, diagnosis)
        followed = self._follow_cause(question, given, diagnosis)
        if followed and followed.share >= outcome.share:
            return followed
        if diagnosis.cause and given not in self.filler:
            self.charged_causes.setdefault(diagnosis.cause, question.name)
        message, finding = _combined_message(outcome, diagnosis), diagnosis.kind or outcome.finding
        return replace(outcome, message=message, finding=finding, is_repairable=is_repairable)

    def _follow_cause(self, question: Question, given: object, diagnosis: Diagnosis) -> _Outcome | None:
        """Return the outcome of an answer that is proved to be wrong only by a mistake which has been charged."""
        charged_in = self.charged_causes.get(diagnosis.cause)
        if not (charged_in and self._is_proved_repairable(question, given, diagnosis)):
            return None
        finding = "" if diagnosis.inherited else diagnosis.kind
        message = _follow_through_message(diagnosis, charged_in)
        return _Outcome("follow-through", self.rules.follow_through, message, finding=finding)

    def _is_proved_repairable(self, question: Question, given: object, diagnosis: Diagnosis) -> bool:
        """Whether the digests prove that the working, once repaired, gives an answer that would have been right."""
        if not diagnosis.value_digests or given in self.filler:
            return False
        tolerance = self.rules.tolerance_for(question)
        zero = question.zero if isinstance(question, Number) else 0
        for solution in (self.truth, self._solution(self.rounded)):
            expected = try_formula(getattr, solution, question.name)
            for value, error in (
                question.acceptable_values(expected, tolerance) if expected is not None else ()
            ):
                if diagnosis.proves(question.name, given, value, error, zero):
                    return True
        return False


def _not_charged_again(charged_in: str) -> str:
    return tr(
        "You have already lost points for this mistake in `{question}`, and it is not counted again.",
        question=charged_in,
    )


def _follow_through_message(diagnosis: Diagnosis, charged_in: str) -> str:
    """The student has either made the same mistake again, or built on the line that holds it."""
    if not diagnosis.inherited:
        return f"{diagnosis.message} {_not_charged_again(charged_in)}".strip()
    if diagnosis.quoted_lines and diagnosis.kind != "model-part":
        return tr(
            "Your method is right, but it builds on the mistake in {code}, for which you lost points in "
            "`{question}`. Correct that mistake, and run the cells again from there.",
            code=diagnosis.quotation,
            question=charged_in,
        )
    return tr(
        "Your method is right, but it builds on the mistake for which you lost points in "
        "`{question}`. Correct that mistake, and run the cells again from there.",
        question=charged_in,
    )


def _combined_message(outcome: _Outcome, diagnosis: Diagnosis) -> str:
    """Join what the value and the working show. A lab's own slip goes first, since it explains the physics."""
    if outcome.slip:
        if diagnosis.kind == "model-part":
            return f"{outcome.message} {diagnosis.message}"
        if diagnosis.quoted_lines:
            return f"{outcome.message} {tr('Look at {code}.', code=diagnosis.quotation)}"
        return outcome.message
    if not diagnosis.kind:
        return outcome.message
    message = diagnosis.message
    if outcome.message and (outcome.verdict != "wrong" or outcome.finding == "condition-not-met"):
        message = f"{outcome.message} {message}"
    if diagnosis.inherited:
        message += " " + tr("If you have corrected that since, run this cell again.")
    return message


def _all_and_all_but_one(answers: dict[str, object]) -> Iterator[dict[str, object]]:
    """Yield all the answers, and then all but one of them in turn. An empty selection is never yielded."""
    if answers:
        yield answers
    if len(answers) > 1:
        for left_out in answers:
            yield {name: value for name, value in answers.items() if name != left_out}
