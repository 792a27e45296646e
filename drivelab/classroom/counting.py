"""Leaves one result that counts for each student and lab of the term, and adds those that are missing."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product

from drivelab.classroom.course_folder import Course
from drivelab.classroom.people import Roster
from drivelab.classroom.results import Result
from drivelab.classroom.submission import full_marks
from drivelab.classroom.term import EarlierScore
from drivelab.course import find_lab, lab_names
from drivelab.text import first_few

_NO_WORK = ("not-a-notebook", "not-a-lab", "no-answers")
_NOT_COUNTED = ("other-lab", "withdrawn", "ignored", "unsettled", "other-assignment", "attachment")


def settle(
    results: list[Result],
    course: Course | None,
    labs: Collection[str],
    earlier: Sequence[EarlierScore],
    run: int,
) -> list[Result]:
    """`labs` are those of the term, and `run` is the present one."""
    results = [*results, *_carried(results, earlier, course)]
    groups: dict[tuple[str, str], list[Result]] = defaultdict(list)
    for result in results:
        if result.lab_name in labs and result.status not in _NOT_COUNTED:
            groups[result.student, result.lab_name].append(result)
    if course:
        for student, name in product(course.active, labs):
            if (student.id, name) not in groups:
                missing = Result("", "missing", student.id, student.name, course.lab(name), student.variant)
                missing.team = student.team_label
                groups[student.id, name].append(missing)
                results.append(missing)
    for rows in groups.values():
        best = _counting(rows)
        assert best.lab
        if best.status != "earlier-score":
            best.max_score = full_marks(best.lab, course)
        for other in (each for each in rows if each is not best and each.marks):
            if (other.score or 0) > (best.score or 0):
                best.flags.append(f"better-submission: {other.file} would score {other.score:g}")
            best.replaces |= other.made != best.made and other.run < best.run
            other.status, other.marks, other.flags = "superseded", {}, []
    _quieten(results, labs)
    standing = {(each.student, each.file) for each in results if each.max_score is not None}
    done = {(each.student, each.lab_name) for each in results if each.marks}
    present = {each.file for each in results if each.run == run}

    def is_history(result: Result) -> bool:
        """A file of an earlier run that a later one has put right."""
        if result.max_score is not None or result.status in ("unsettled", "other-assignment"):
            return False
        if result.status == "superseded" and (result.student, result.file) in standing:
            return True
        mended = result.file in present or (result.student, result.lab_name) in done
        return result.run < run and mended and result.status != "superseded"

    return sorted(
        (each for each in results if not is_history(each)),
        key=lambda each: (
            each.lab.number if each.lab else 99,
            each.student.casefold(),
            each.max_score is None,
        ),
    )


def replacements(results: Sequence[Result], run: int) -> list[str]:
    """A note on the hand-ins of this run that count in place of earlier ones."""
    new = [f"{each.student} ({each.lab_name})" for each in results if each.replaces and each.run == run]
    return [f"New work that replaces an earlier hand-in: {first_few(new, 10)}."] if new else []


def _counting(rows: list[Result]) -> Result:
    """The latest of the student's own uploads, unless an earlier one both answers more and scores more."""
    for preferred in (
        lambda each: each.score is not None,
        lambda each: each.owner and each.owner.verified,
        lambda each: each.status != "wrong-variant",
    ):
        rows = list(filter(preferred, rows)) or rows

    def uploaded(result: Result) -> str:
        return result.sender.time if result.sender else ""

    def answered(result: Result) -> int:
        return sum(bool(mark.max_points) and mark.verdict != "blank" for mark in result.marks.values())

    timed = all(map(uploaded, rows))
    latest, *others = sorted(
        rows, key=lambda each: (uploaded(each) if timed else "", each.made, each.run, each.file), reverse=True
    )
    best = latest
    for other in others:
        if answered(other) > answered(best) and other.earned > best.earned:
            best = other
    if best is not latest and (latest.run > best.run or uploaded(latest) > uploaded(best)):
        best.flags.append(
            f"earlier-submission: {latest.file} came later, with fewer answers and a lower score"
        )
    return best


def _quieten(results: list[Result], labs: Collection[str]) -> None:
    """A report or a README beside a student's notebook is no fault."""
    with_work = {(each.student, each.run) for each in results if each.marks or each.status == "superseded"}
    for result in results:
        beside_work = (result.student, result.run) in with_work and result.max_score is None
        if (
            beside_work
            and result.status in _NO_WORK
            and (result.status != "no-answers" or result.lab_name not in labs)
        ):
            result.status, result.flags = "attachment", []


def _carried(
    results: Sequence[Result], earlier: Sequence[EarlierScore], course: Course | None
) -> list[Result]:
    """The scores from before the folder kept its hand-ins, where nothing has been handed in since."""
    roster = Roster(course.active if course else ())
    marked = {(each.student, each.lab_name) for each in results if each.marks}
    carried = {}
    for old in (each for each in earlier if each.lab in (course.rules if course else lab_names())):
        student = roster.find(old.student)
        who, name = (student.id, student.name) if student else (old.student, old.name)
        if (student or not course) and (who, old.lab) not in marked:
            lab, variant = find_lab(old.lab), student.variant if student else None
            carried[who, old.lab] = Result(
                "", "earlier-score", who, name, lab, variant, old.max_score, total=old.score
            )
    return list(carried.values())
