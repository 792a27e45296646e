"""Grades one file: finds whose it is, which lab and variant it is for, and marks its answers afresh."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from drivelab.classroom import flags
from drivelab.classroom.course_folder import Course
from drivelab.classroom.notebooks import Notebook, read_notebook
from drivelab.classroom.results import Result
from drivelab.classroom.roster import Roster, Student
from drivelab.classroom.senders import by_file_name, by_upload, find_sender
from drivelab.classroom.uploads import FileProblem, Upload
from drivelab.course import find_lab, lab_names
from drivelab.course.variants import variant_inputs
from drivelab.errors import InputError
from drivelab.marking import LabDefinition, Rules, mark_answers
from drivelab.marking.record import Record
from drivelab.tables import tidy

Attempt = dict[str, tuple[Record, str]]
"""The last record of each question on one variant, with the code of its cell."""


def grade_file(
    upload: Upload, course: Course | None, roster: Roster, labs: Sequence[str], spool: Path
) -> Result:
    """It never raises for what is in the file. The notebook's figures go to the file `spool`."""
    result = Result(upload.name, sender=find_sender(upload.name))
    if result.sender and result.sender.late:
        result.flags.append("late")
    try:
        try:
            notebook = read_notebook(upload.read(), upload.name)
        except FileProblem:
            _identify(result, Notebook(), roster)
            result.lab = next((find_lab(name) for name in lab_names() if name in upload.name.lower()), None)
            raise
        result.lab, student = notebook.lab, _identify(result, notebook, roster)
        _mark(result, notebook, course, student, labs)
    except FileProblem as problem:
        result.status = problem.status
        result.flags.append(str(problem))
    else:
        spool.write_text("\n".join(notebook.figures), encoding="ascii")
        result.figures = spool
    return result


def _identify(result: Result, notebook: Notebook, roster: Roster) -> Student | None:
    claims = [tidy(record.student[:200]) for record, _ in reversed(notebook.records)]
    claims = [each for each in (*claims, tidy(notebook.student)) if each]
    claimed = max(dict.fromkeys(claims[:500]), key=claims.count, default="")
    student = by_upload(roster, result.file, result.sender)
    result.verified = student is not None
    student = student or roster.find(claimed) or by_file_name(roster, result.file)
    if student:
        result.student, result.name, result.variant = student.id, student.name, student.variant
        others = [
            other.id
            for each in dict.fromkeys(claims)
            if (other := roster.find(each)) not in (None, student) and other
        ]
        if result.sender and not result.verified:
            result.flags.append(f"other-sender: handed in by {result.sender.name}, whom the roster lacks")
    else:
        result.name = result.sender.name if result.sender else ""
        result.student = claimed or result.name
        others = [each for each in dict.fromkeys(claims) if each.casefold() != claimed.casefold()]
    if others:
        result.flags.append(f"other-id: the notebook carries the id of {', '.join(others[:3])}")
    return student


def _mark(
    result: Result, notebook: Notebook, course: Course | None, student: Student | None, labs: Sequence[str]
) -> None:
    lab = notebook.lab
    if lab is None:
        raise FileProblem("not-a-lab", "it is no drivelab lab, or its outputs are gone")
    if lab.name not in labs:
        raise FileProblem("other-lab", f"{lab.name} is not among the labs to grade")
    rules = course.rules[lab.name] if course else Rules()
    assigned = course.inputs(lab, student.variant or 0) if course and student else None
    attempt, claimed = _choose_attempt(result, notebook, lab, assigned)
    if claimed is None:
        cause = (
            "its records are malformed" if notebook.malformed else "it is blank, or its outputs were cleared"
        )
        raise FileProblem("malformed-record" if notebook.malformed else "no-answers", cause)
    last = max((record for record, _ in attempt.values()), key=lambda record: record.made)
    result.made, result.variant = last.made, result.variant if student else last.variant
    answers = {name: record.answer(lab.question(name)) for name, (record, _) in attempt.items()}
    result.marks = mark_answers(lab, assigned or claimed, answers, rules)
    result.key = lab.key(assigned or claimed)
    result.code = {
        name: code[:3000]
        for name, (record, code) in attempt.items()
        if record.given is not None or record.problem
    }

    if edited := [name for name, (record, _) in attempt.items() if record.edited]:
        result.status = "edited-record"
        result.flags.append(f"edited-record: {', '.join(edited)}")
    if notebook.malformed:
        result.status = "malformed-record"
        result.flags.append(f"malformed-record: {notebook.malformed} left out")
    if assigned and assigned != claimed:
        score = sum(each.points for each in mark_answers(lab, claimed, answers, rules).values())
        result.status = "wrong-variant"
        result.flags.append(
            f"wrong-variant: it was worked on {_describe(last)}, where it would score {score:.4g}"
        )
    elif not assigned and (last.inputs or not last.variant):
        result.flags.append(f"not-a-variant: it was worked on {_describe(last)}")
    if course and not student:
        result.status = "unknown-student"
    if typed := flags.typed_answers(lab, result.code):
        result.flags.append(f"no-working: {len(typed)} answers are typed in as numbers")
    if flags.uses_solver(notebook.code):
        result.flags.append("solver: the notebook calls the package's own solver")


def _describe(record: Record) -> str:
    seed = f" of the seed {record.seed[:40]!r}" if record.seed else ""
    return "its own data" if record.inputs else f"variant {record.variant}{seed}"


def _choose_attempt(
    result: Result, notebook: Notebook, lab: LabDefinition, assigned: Mapping[str, float] | None
) -> tuple[Attempt, dict[str, float] | None]:
    """The answers that count and the inputs that they claim.

    Those on the assigned variant come first, and those on the worked example last; then the most, then the latest.
    """
    attempts: dict[str, Attempt] = defaultdict(dict)
    for record, code in notebook.records:
        if record.lab == lab.name:
            variant = json.dumps([record.variant, record.seed, record.inputs], sort_keys=True)
            attempts[variant][record.question] = record, code
    ranked = []
    for attempt in sorted(attempts.values(), key=len, reverse=True)[:20]:
        given = [record for record, _ in attempt.values() if record.given is not None or record.problem]
        if not given:
            continue
        try:
            inputs = variant_inputs(lab, given[0].variant, given[0].seed, given[0].inputs)
            if given[0].inputs:
                lab.solve(inputs)
        except InputError:
            notebook.malformed += len(attempt)
            continue
        rank = (inputs == assigned, inputs != lab.example, len(given), max(each.made for each in given))
        ranked.append((rank, attempt, inputs))
    if not ranked:
        return {}, None
    _, attempt, inputs = max(ranked, key=lambda each: each[0])
    if len(ranked) > 1:
        result.flags.append("mixed-variants: answers on other variants were left out")
    return attempt, inputs
