"""The warnings that a student should see before handing in, as far as their kernel can tell."""

from collections.abc import Collection, Mapping

from drivelab.diagnosis.capture.execution_log import FailedCell, questions_answered_in
from drivelab.language import (
    tr,
)
from drivelab.marking import LabDefinition, Mark, Rules


def hand_in_warnings(
    lab: LabDefinition,
    marks: Mapping[str, Mark],
    rules: Rules,
    *,
    on_the_example: bool,
    answered_at: Mapping[str, float],
    answered_before: Collection[str],
    failed_cells: Collection[FailedCell],
) -> list[str]:
    """Return the warnings for the summary.

    `answered_at` has the time of every answer since the lab was last opened. `answered_before` has all the
    questions that have been answered in this kernel, including those from before the lab was opened again.
    """
    warnings = []
    if on_the_example:
        warnings.append(
            tr(
                "This is variant 0, the worked example, which is not assigned to any student. Put the "
                "number of your variant into `open_lab`, near the top of the notebook. Then choose Run → "
                "Run All Cells, and save the notebook."
            )
        )

    asked = [question.name for question in lab.questions if question.kind not in rules.leave_out]
    blank = [name for name in asked if marks[name].verdict == "blank"]
    not_run = [name for name in blank if name not in answered_at]
    left_blank = [name for name in blank if name in answered_at]
    if any(name in answered_before for name in not_run):
        warnings.append(
            tr(
                "The cell with `open_lab` has been run again, so this summary does not include your earlier "
                "answers. Run the cells below it again. To do so, choose Run → Run All Cells, and then save "
                "the notebook."
            )
        )
    elif not_run:
        warnings.append(
            tr(
                "No answer to {names} has been given since the kernel started. An answer counts only while "
                "its cell shows its feedback, so run those cells before you hand in.",
                names=_listed(not_run),
            )
        )
    if left_blank:
        warnings.append(tr("Still blank: {names}.", names=_listed(left_blank)))

    for cell in failed_cells:
        questions = [name for name in marks if name in questions_answered_in(cell.source)]
        lost = [name for name in questions if answered_at.get(name, 0) < cell.started_at]
        if lost:
            warnings.append(
                tr(
                    "The cell for {names} last stopped at an error ({error}), so its answer is not in "
                    "the notebook, whatever this table says. Correct that cell and run it again.",
                    names=_listed(lost),
                    error=cell.error,
                )
            )
        elif cell.has_id:
            first_line = cell.source.strip().partition("\n")[0]
            quoted = first_line[:60].replace("`", "'")
            warnings.append(
                tr(
                    "The cell that begins `{code}` last stopped at an error ({error}). "
                    "Run All Cells would stop there too, so correct that cell or delete it.",
                    code=quoted,
                    error=cell.error,
                )
            )
    return list(dict.fromkeys(warnings))


def _listed(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
