"""Grades a class: every file, then who counts, who is missing, the flags, and all that is written out."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from drivelab.classroom import overrides, pages
from drivelab.classroom.assign import Progress
from drivelab.classroom.course_folder import Course
from drivelab.classroom.flags import flag_copies
from drivelab.classroom.folders import Batch, safe_name, writing
from drivelab.classroom.gradebook import Gradebook
from drivelab.classroom.results import Result
from drivelab.classroom.roster import Roster
from drivelab.classroom.sheets import Cell, as_csv, as_xlsx
from drivelab.classroom.submission import grade_file
from drivelab.classroom.uploads import close_archives, find_uploads
from drivelab.errors import InputError
from drivelab.marking import LabDefinition, Rules

GRADES = ("student", "name", "lab", "variant", "score", "max_score", "status", "flags", "file")
ANSWERS = ("student", "lab", "question", "given", "verdict", "slip", "points")


def grade(
    submissions: Path,
    out: Path,
    course_folder: Path | None,
    gradebook_file: Path | None,
    show_key: bool,
    progress: Progress,
) -> list[str]:
    """Returns the lines of a summary."""
    if out.resolve() == submissions.resolve():
        raise InputError("--out must be another folder than the submissions.")
    course = Course.load(course_folder) if course_folder else None
    gradebook = Gradebook(gradebook_file) if gradebook_file else None
    marks, roster = overrides.read_marks(out), Roster(course.students if course else ())
    with ExitStack() as stack:
        stack.callback(close_archives)
        uploads = find_uploads(submissions, out)
        with writing(out, sweep="feedback/") as batch:
            results = [
                grade_file(upload, course, roster, batch.staging / f"figures-{place}")
                for place, upload in enumerate(progress(uploads, "Grading"))
            ]
            results = _settle(results, course)
            table, notes = overrides.apply_marks(marks, results)
            if table is not None:
                batch.write(overrides.FILE, table, ours=False)
            if gradebook:
                batch.write(
                    f"gradebook{'.csv' if gradebook.table.grid.encoding else '.xlsx'}",
                    gradebook.fill(results, roster),
                )
                notes += gradebook.notes
            _write(batch, results, show_key, progress)
    statuses = ", ".join(
        f"{count} {status}" for status, count in Counter(each.status for each in results).most_common()
    )
    flagged = sum(bool(each.flags and each.marks) for each in results)
    return [
        f"Files: {len(uploads)}. Rows: {statuses}. Flagged: {flagged}.",
        *notes,
        *batch.notes,
        f"Start with {out / 'class.html'}.",
    ]


def _settle(results: list[Result], course: Course | None) -> list[Result]:
    """Leave one row that counts for each student and lab, add the missing ones, and compare classmates."""
    labs = {each.lab for each in results if each.lab and each.status != "other-lab"}
    labs = {lab for lab in labs if not course or lab.name in course.rules} or set(
        course.labs if course else ()
    )
    _tell_apart(results, {each.id for each in course.students} if course else set())
    groups: dict[tuple[str, LabDefinition], list[Result]] = defaultdict(list)
    for result in results:
        if result.lab is None and len(labs) == 1:
            result.lab = next(iter(labs))
        if result.lab in labs and result.lab:
            groups[result.student, result.lab].append(result)
    for student in course.students if course else ():
        for lab in (each for each in labs if (student.id, each) not in groups):
            groups[student.id, lab].append(
                Result("", "missing", student.id, student.name, lab, student.variant)
            )
            results += groups[student.id, lab]
    for (_, lab), rows in groups.items():
        best = max(rows, key=lambda each: (bool(each.marks), each.verified, each.made, each.file))
        best.max_score = sum(map((course.rules[lab.name] if course else Rules()).points_for, lab.questions))
        for other in (each for each in rows if each is not best and each.marks):
            other.status, other.marks = "superseded", {}
    for lab in labs:
        counted = [each for each in results if each.lab is lab and each.marks]
        flag_copies(lab, counted, partial(_keys, lab, counted, course))
    return sorted(
        results,
        key=lambda each: (
            each.lab.number if each.lab else 99,
            each.student.casefold(),
            each.max_score is None,
        ),
    )


def _tell_apart(results: list[Result], enrolled: set[str]) -> None:
    """Name the students whom no roster names, so that one id is never two people, nor two spellings one."""
    strangers = [each for each in results if each.student not in enrolled]
    senders, spelling = defaultdict[str, set[str]](set), dict[str, str]()
    for result in strangers:
        result.student = spelling.setdefault(result.student.casefold(), result.student)
        senders[result.student] |= {result.sender.number} if result.sender else set()
    for result in strangers:
        if result.sender and len(senders[result.student]) > 1:
            if result.student != result.sender.name:
                result.flags.append(f"other-id: several senders' notebooks carry the id of {result.student}")
            result.student = f"{result.sender.name} ({result.sender.number})"
        result.student = result.student or result.file


def _keys(
    lab: LabDefinition, counted: list[Result], course: Course | None
) -> Mapping[str, Mapping[str, object]]:
    keys: dict[str, Mapping[str, object]] = {each.student: each.key for each in counted}
    for student in course.students if course else ():
        if course and student.id not in keys:
            keys[student.id] = lab.key(course.inputs(lab, student.variant or 0))
    return keys


def _write(batch: Batch, results: list[Result], show_key: bool, progress: Progress) -> None:
    grades: list[tuple[Cell, ...]] = [
        (
            r.student,
            r.name,
            r.lab.name if r.lab else None,
            r.variant,
            r.score,
            r.max_score,
            r.status,
            "; ".join(r.flags),
            r.file,
        )
        for r in results
    ]
    answers = (
        (
            r.student,
            r.lab.name,
            name,
            _given(r.lab, name, mark.given),
            mark.verdict,
            mark.slip,
            round(mark.points, 4),
        )
        for r in results
        if r.lab
        for name, mark in r.marks.items()
    )
    by_student, links = defaultdict(list), dict[str, str]()
    for result in results:
        if result.max_score is not None and (result.status != "missing" or result.score is not None):
            by_student[result.student].append(result)
    for student in progress(list(by_student), "Writing feedback"):
        links[student] = f"feedback/{safe_name(student)}.html"
        batch.write(links[student], pages.feedback_page(by_student[student], show_key))
    batch.write("class.html", pages.class_page(results, links))
    batch.write("answers.csv", as_csv(ANSWERS, answers))
    batch.write("grades.xlsx", as_xlsx(GRADES, grades))
    batch.write("grades.csv", as_csv(GRADES, grades))


def _given(lab: LabDefinition, question: str, value: object) -> Cell:
    if isinstance(value, list):
        return f"[{', '.join(f'{each:.10g}' for each in value)}]"
    return value if isinstance(value, str | int | float | None) else lab.question(question).show(value)
