"""marks.csv: the instructor's marks for written answers, and overrides. Grading only ever adds rows to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from drivelab.classroom.results import Result
from drivelab.classroom.roster import Roster, Student
from drivelab.classroom.sheets import as_csv, as_saved, inert
from drivelab.course import find_lab
from drivelab.errors import InputError
from drivelab.tables import Table, by_aliases, find_table, read_grid
from drivelab.text import fold

FILE = "marks.csv"
TOTAL = "total"

_COLUMNS = ("student", "lab", "question", "points", "out of", "comment", "answer")
_MOST_POINTS = 1000


def read_marks(folder: Path) -> Table | None:
    if not (folder / FILE).exists():
        return None
    table = find_table(read_grid(folder / FILE), by_aliases(dict.fromkeys(_COLUMNS, ())))
    table.require(*_COLUMNS[:4])
    if not table.grid.encoding:
        raise InputError(f"{FILE} is a workbook: save it as CSV.")
    return table


def apply_marks(table: Table | None, results: Sequence[Result]) -> tuple[bytes | None, list[str]]:
    """Put the table's marks into the results. Returns the table with new written answers, if any, and notes."""
    rows = {
        (each.student, each.lab.name): each for each in results if each.lab and each.max_score is not None
    }
    listed, notes = _apply_rows(table, rows) if table else ({}, [])
    for (student, lab), result in rows.items():
        if (result.score or 0) > (result.max_score or 0):
            notes.append(f"{FILE} gives {student} {result.score:g} of {result.max_score:g} in {lab}.")
    if waiting := sum(
        mark.verdict == "recorded" and mark.max_points > 0 and not listed.get((*whose, name))
        for whose, result in rows.items()
        for name, mark in result.marks.items()
    ):
        notes.append(f"Written answers that count as 0 until you mark them in {FILE}: {waiting}.")
    new = [
        dict(zip(_COLUMNS, (student, lab, name, None, mark.max_points, None, mark.given[:2000]), strict=True))
        for (student, lab), result in rows.items()
        for name, mark in result.marks.items()
        if mark.verdict == "recorded" and (student, lab, name) not in listed
    ]
    if table is None:
        return as_csv(_COLUMNS, [list(row.values()) for row in new]), notes
    places = {column.place: name for name, column in table.columns.items()}
    added = [[inert(row.get(places.get(place, ""))) for place in range(max(places) + 1)] for row in new]
    return (as_saved(replace(table.grid, rows=table.grid.rows + added)) if added else None), notes


def _apply_rows(
    table: Table, rows: Mapping[tuple[str, str], Result]
) -> tuple[dict[tuple[str, str, str], bool], list[str]]:
    """Whether each student, lab and question in the table has its points, and notes."""
    roster, notes = Roster({Student(student, "") for student, _ in rows}), []
    listed: dict[tuple[str, str, str], bool] = {}
    for line in table.rows:
        with table.naming(line):
            lab, question = find_lab(table.text(line, "lab").lower()), table.text(line, "question").lower()
            question = question if question == TOTAL else lab.question(question).name
            student, typed = roster.find(table.text(line, "student")), table.text(line, "points")
            result = rows.get((student.id, lab.name)) if student else None
            if not result or not (question == TOTAL or result.marks):
                notes += [f"{FILE}, line {line}: no graded work matches it in this run."] * bool(typed)
                continue
            key = (result.student, lab.name, question)
            if typed.startswith("+") or (typed and listed.get(key)):
                raise InputError("points replace a mark, and are not added: give them once, without a plus.")
            listed[key] = listed.get(key) or bool(typed)
            _apply(
                result,
                question,
                table.number(line, "points", "") if typed else None,
                table.text(line, "comment"),
            )
            if (
                question != TOTAL
                and (seen := fold(table.text(line, "answer")))
                and seen != fold(str(result.marks[question].given)[:2000])
            ):
                notes.append(
                    f"{FILE}, line {line}: {result.student} has changed this answer; see their page."
                )
    return listed, notes


def _apply(result: Result, question: str, points: float | None, comment: str) -> None:
    if comment:
        result.comments[question] = comment
    if points is None:
        return
    most = _MOST_POINTS if question == TOTAL else result.marks[question].max_points or _MOST_POINTS
    if not 0 <= points <= most:
        raise InputError(f"points must lie between 0 and {most:g}, and they are {points:g}.")
    result.comments.setdefault(question, "")
    if question == TOTAL:
        result.total = points
    else:
        result.marks[question] = replace(result.marks[question], points=points)
