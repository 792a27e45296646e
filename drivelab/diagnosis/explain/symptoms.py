"""What is certainly wrong with a working that no single edit repairs.

It may use the worked example's data, or fail dimensional analysis. Or it may fail a sensitivity analysis, in which
one given value at a time is changed to see whether the student's answer responds as the right one does.
"""

import ast
import contextlib

import numpy as np
from numpy.typing import ArrayLike

from drivelab.diagnosis.explain.dimensions import (
    DimensionChecker,
    DimensionMismatch,
    dimension_of_unit,
    format_dimension,
)
from drivelab.diagnosis.explain.wording import describe_mistake, quote_line, quote_names
from drivelab.diagnosis.failures import OutOfBudget
from drivelab.diagnosis.repair.localisation import LEFT_OVER_NOTE, WorkingSlice
from drivelab.diagnosis.replay.trials import PERTURBATION, Trials
from drivelab.language import tr, translatable
from drivelab.marking.diagnosis import MAX_QUOTED_LINES, Diagnosis, QuotedLine
from drivelab.marking.questions import Number, Numbers
from drivelab.notation import unit_text

MAX_NAMED_INPUTS = 3


def find_symptom(working: WorkingSlice) -> Diagnosis | None:
    """Return the first symptom that the working shows, if any."""
    if working.left_overs:
        step, nodes = working.left_overs[0]
        return describe_mistake("left-over-name", LEFT_OVER_NOTE, step, nodes)
    trials = working.trials
    if not trials.is_exact or trials.opaque_sources or not isinstance(trials.question, Number):
        return None
    return _wrong_units(working) or _wrong_dependence(working)


def _wrong_units(working: WorkingSlice) -> Diagnosis | None:
    question, step = working.trials.question, working.answer_step
    root = working.root(step)
    try:
        found = DimensionChecker(working).infer(step, root)
    except DimensionMismatch as mismatch:
        note = translatable("The expression {code} adds or compares quantities that have different units.")
        return describe_mistake("wrong-units", note, mismatch.step, [mismatch.node])
    if isinstance(question, Numbers) and not question.unit:
        return None  # Its items may have different units.
    wanted = dimension_of_unit(question.unit)
    if found is None or wanted is None or found == wanted or not isinstance(root, ast.expr):
        return None
    if isinstance(root, ast.Name):  # The formula is marked, and not the name that hands it in.
        step = step.scope[root.id]
        root = step.statement.formula(root.id) or root
    has, asked = unit_text(format_dimension(found)), unit_text(question.unit)
    if not has:
        note = tr("Your result has no unit, but the answer must be in {asked}.", asked=asked)
    elif not asked:
        note = tr("Your result has the unit {unit}, but the answer must have no unit.", unit=has)
    else:
        note = tr(
            "Your result has the unit {unit}, but the answer must be in {asked}.", unit=has, asked=asked
        )
    return Diagnosis("wrong-units", note, (quote_line(step, [root]),))


def _wrong_dependence(working: WorkingSlice) -> Diagnosis | None:
    if not _can_test_sensitivity(working):
        return None
    ignored, needless, reversed_inputs = _compare_sensitivities(working.trials)
    lines = _only_formula(working)
    if ignored:
        note = tr(
            "Your result does not change with {names}, but it should. If you typed a value as a number, "
            "write its name instead.",
            names=_listed(ignored),
        )
    elif needless:
        note = tr("Your result changes with {names}, but it should not.", names=_listed(needless))
    elif reversed_inputs:
        note = tr(
            "With a change in {names}, your result moves in the wrong direction.",
            names=_listed(reversed_inputs),
        )
    else:
        return (
            Diagnosis("wrong-line", tr("This calculation does not give the right result."), lines)
            if lines
            else None
        )
    return Diagnosis("wrong-dependence", note, lines)


def _can_test_sensitivity(working: WorkingSlice) -> bool:
    trials = working.trials
    if trials.question.kind == "measure" or trials.question.judge:  # A judge may accept many answers.
        return False
    nodes: list[ast.expr] = []
    for step in working.suspects:
        nodes += working.line(step).nodes
    if not any(isinstance(node, ast.BinOp | ast.Call) for node in nodes):
        return False
    if trials.fixed_inputs or trials.typed.given or trials.has_copied_numbers:
        return False
    return trials.is_continuous and trials.own.value() is not None


def _compare_sensitivities(trials: Trials) -> tuple[list[str], list[str], list[str]]:
    """Return the inputs that the answer ignores, those that it should ignore, and those that move it the wrong way."""
    own = trials.own
    is_sorted = isinstance(trials.question, Numbers) and trials.question.ascending
    ignored, needless, reversed_inputs = [], [], []
    with contextlib.suppress(OutOfBudget):  # What has been found by then is true all the same.
        for name, value in own.replay.inputs.items():
            trial = trials.perturbed({name: value * (1 - PERTURBATION)})
            if trial is None:
                continue
            # If it also acts through an earlier answer, the student would not find it in their line.
            if any(
                getattr(trial.solution, used) != getattr(own.solution, used) for used in trials.used_answers
            ):
                continue
            actual = _relative_change(own.value(), trial.value())
            expected = _relative_change(own.target, trial.target)
            if expected.any() and not actual.any():
                ignored.append(name)
            elif actual.any() and not expected.any():
                needless.append(name)
            elif not is_sorted and (actual * expected < -((PERTURBATION / 20) ** 2)).any():
                reversed_inputs.append(name)
    return ignored, needless, reversed_inputs


def _relative_change(before: ArrayLike, after: ArrayLike) -> np.ndarray:
    """A change as small as a rounding error counts as none."""
    change = np.subtract(after, before) / np.where(before, before, 1)
    return np.where(abs(change) > 1e-11, change, 0)


def _only_formula(working: WorkingSlice) -> tuple[QuotedLine, ...]:
    """Quote the suspect line that computes something, if there is just one. It may be inside a function."""
    steps = [step for step in working.suspects if not isinstance(working.root(step), ast.Name)]
    if len(steps) == 1 and "\n" not in steps[0].statement.text:
        return (quote_line(steps[0]),)
    formulas = {}
    for step in steps:
        for node in reversed(working.line(step).nodes):  # The outermost of a line is kept.
            if isinstance(node, ast.BinOp):
                formulas[step, node.lineno] = node
    if len(formulas) != 1:
        return ()
    (step, _), node = formulas.popitem()
    # A mistake in a line that only calls the function would not be in that formula.
    callers = tuple(quote_line(other) for other in steps if other is not step)
    return (quote_line(step, [node]), *callers) if len(callers) < MAX_QUOTED_LINES else ()


def _listed(names: list[str]) -> str:
    if len(names) <= MAX_NAMED_INPUTS:
        return quote_names(names)
    return ", ".join([*(f"`{name}`" for name in names[:MAX_NAMED_INPUTS]), "…"])
