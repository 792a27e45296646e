"""Makes a result of each submission. A notebook is marked only if the cache does not have its marks."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from drivelab.classroom.collect.uploads import FileProblem
from drivelab.classroom.common import Progress
from drivelab.classroom.common.garbage import collecting
from drivelab.classroom.common.students import Roster, Student
from drivelab.classroom.grade import flags
from drivelab.classroom.grade.notebook_marks import NotebookMarks, mark_notebook
from drivelab.classroom.grade.results import Result
from drivelab.classroom.identify.attribution import Attribution
from drivelab.classroom.store.cache import Cache, key_of
from drivelab.classroom.store.course import Course
from drivelab.course import find_lab, lab_names
from drivelab.language import current_language, tr
from drivelab.marking import LabDefinition


def mark_submissions(
    attributions: Sequence[Attribution],
    roster: Roster,
    course: Course | None,
    labs: Collection[str],
    cache: Cache,
    progress: Progress,
) -> list[Result]:
    """Return a result for each file and each student whose file it is. A team's file is marked only once."""
    results = []
    for attribution in progress(attributions, tr("Grading")):
        result = _mark_file(attribution, roster, course, labs, cache)
        if attribution.students:
            results += [_for_student(result, student, attribution) for student in attribution.students]
        else:
            results.append(
                replace(result, student=_label_for_unknown(attribution, roster), name=attribution.name)
            )
    return results


def _mark_file(
    attribution: Attribution, roster: Roster, course: Course | None, labs: Collection[str], cache: Cache
) -> Result:
    submission, students = attribution.submission, attribution.students
    lab = submission.notebook.lab
    if lab is None and submission.hand_in.lab in lab_names():
        lab = find_lab(submission.hand_in.lab)
    variant = students[0].variant if students else None
    if attribution.claimed and attribution.claimed in students:
        variant = attribution.claimed.variant  # the members of a platform's group may have different variants
    result = Result(
        file=submission.hand_in.path,
        lab=lab,
        variant=variant,
        flags=flags.attribution_flags(attribution, roster),
        attribution=attribution,
        late_share=course.late_penalty if course and attribution.late_flag else 0.0,
    )

    if attribution.ignored:
        return result.set_aside("ignored")
    try:
        if submission.problem:
            raise submission.problem
        if submission.notebook.lab is None:
            raise FileProblem("not-a-lab", tr("it is not a drivelab lab, or its outputs are gone"))
        if not submission.is_wanted or submission.lab_name not in labs:
            raise FileProblem(
                "other-lab", tr("{lab} is not among the labs to grade", lab=submission.lab_name)
            )
        if attribution.doubt and not students:
            return replace(result, status="unsettled")
        result = _with_marks(result, attribution, submission.notebook.lab, course, cache)
    except FileProblem as problem:
        return replace(result, status=problem.status).with_flag(str(problem))
    return result if students else replace(result, status="unknown-student")


def _with_marks(
    result: Result, attribution: Attribution, lab: LabDefinition, course: Course | None, cache: Cache
) -> Result:
    """Return the result with its notebook's marks, or raise `FileProblem`. Granted work is never late."""
    owners = [student.id for student in attribution.students]
    variants = [result.variant] if result.variant else []
    setting = None
    if course:
        for owner in owners:
            variants += [variant for variant in course.retakes(owner, lab.name) if variant not in variants]
        table = course.table_for(lab)
        rows = table and [table.get(variant) for variant in variants]
        setting = (course.rules_digests[lab.name], rows)
    key = key_of(
        attribution.hand_in.digest, variants, setting, current_language()
    )  # the flags are in that language
    part = f"marks-{lab.name}"
    if stored := cache.find(part, key):
        marked = NotebookMarks.from_text(stored)
    else:
        with collecting():
            marked = mark_notebook(attribution.submission.whole_notebook(), lab, course, variants)
        cache.store(part, key, marked.to_text())

    has_extension = course is not None and any(course.has_extension(owner, lab.name) for owner in owners)
    if marked.retake or has_extension:
        on_time = tuple(flag for flag in result.flags if flag != attribution.late_flag)
        result = replace(result, flags=on_time, late_share=0.0, has_extension=has_extension)
    findings = vars(marked) | {"flags": (*result.flags, *marked.flags)}
    return replace(result, marking_key=key, figures=attribution.submission.figures, **findings)


def _for_student(result: Result, student: Student, attribution: Attribution) -> Result:
    name = student.name
    if not name and len(attribution.students) == 1:
        name = attribution.name
    result = replace(result, student=student.id, name=name, team=student.team_label)
    return result.set_aside("withdrawn") if student.withdrawn else result


def _label_for_unknown(attribution: Attribution, roster: Roster) -> str:
    """Return a label for someone who is not on the roster, which is no student's id and no other uploader's."""
    claimed_ids = attribution.submission.notebook.claimed_ids
    if claimed_ids and not (attribution.metadata or attribution.doubt or attribution.ignored):
        return claimed_ids[0]
    label = re.sub(
        r" #\w*$", "", attribution.keys[0]
    )  # the key of a file from no platform ends in its digest
    return f"{label} (?)" if roster.find(label) else label
