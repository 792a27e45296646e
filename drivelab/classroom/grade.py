"""Grades a class: every file, then who counts, who is missing, the flags, and all that is written out."""

import csv
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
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
from drivelab.classroom.sheets import Cell, as_csv, as_xlsx, inert
from drivelab.classroom.submission import grade_file
from drivelab.classroom.uploads import close_archives, find_uploads
from drivelab.course import find_lab, lab_names
from drivelab.errors import InputError
from drivelab.marking import LabDefinition, Rules

GRADES = ("student", "name", "lab", "variant", "score", "max_score", "status", "flags", "file")
ANSWERS = ("student", "lab", "question", "given", "verdict", "slip", "points")


def grade(
    submissions: Path,
    out: Path,
    course_folder: Path | None,
    gradebook_file: Path | None,
    labs: Sequence[str],
    show_key: bool,
    progress: Progress,
) -> list[str]:
    """Returns the lines of a summary."""
    if out.resolve() == submissions.resolve():
        raise InputError("--out must be another folder than the submissions.")
    course = Course.load(course_folder) if course_folder else None
    offered = list(course.rules) if course else lab_names()
    if absent := [name for name in labs if find_lab(name).name not in offered]:
        raise InputError(f"{absent[0]} is not among the labs to grade: {', '.join(offered)}.")
    gradebook = Gradebook(gradebook_file) if gradebook_file else None
    marks, roster = overrides.read_marks(out), Roster(course.students if course else ())
    with ExitStack() as stack:
        stack.callback(close_archives)
        uploads = find_uploads(submissions, out)
        with writing(out, sweep="feedback/") as batch:
            results = [
                grade_file(upload, course, roster, labs or offered, batch.staging / f"figures-{place}")
                for place, upload in enumerate(progress(uploads, "Grading"))
            ]
            results = _settle(results, course, labs or offered)
            table, notes = overrides.apply_marks(marks, results)
            if table is not None:
                batch.write(overrides.FILE, table, ours=False)
            if gradebook:
                batch.write(
                    f"gradebook{'.csv' if gradebook.table.grid.encoding else '.xlsx'}",
                    gradebook.fill(results, roster, labs),
                )
                notes += gradebook.notes
            if dropped := _dropped(batch, results):
                notes.append(
                    f"Earlier scores that this run lacks: {dropped}. Those results are now in {batch.archive()}."
                )
            elif not gradebook and any(out.glob("gradebook.[cx]*")):
                notes.append("The gradebook there is from an earlier run: give --gradebook to renew it.")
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


def _dropped(batch: Batch, results: list[Result]) -> int:
    """How many scores of the last run in this folder are for work that this run has not seen."""
    file = batch.folder / "grades.csv"
    if not file.exists() or batch.changed(file.name):
        return 0
    before = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
    now = {(inert(each.student), each.lab.name) for each in results if each.lab and each.score is not None}
    return len({(row["student"], row["lab"]) for row in before if row["score"]} - now)


def _settle(results: list[Result], course: Course | None, wanted: Sequence[str]) -> list[Result]:
    """Leave one row that counts for each student and lab, add the missing ones, and compare classmates."""
    labs = {each.lab for each in results if each.lab and each.lab.name in wanted} or set(
        map(find_lab, wanted) if course else ()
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
        best = max(
            rows, key=lambda each: (bool(each.marks), each.verified, len(each.code), each.made, each.file)
        )
        best.max_score = sum(map((course.rules[lab.name] if course else Rules()).points_for, lab.questions))
        for other in (each for each in rows if each is not best and each.marks):
            if (other.score or 0) > (best.score or 0):
                best.flags.append(f"better-submission: {other.file} would score {other.score:g}")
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
