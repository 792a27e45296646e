"""marks.csv: the instructor's marks for written answers, and overrides. Grading only ever adds rows to it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from drivelab.classroom.results import Result
from drivelab.classroom.roster import Roster, Student
from drivelab.classroom.sheets import as_csv, as_saved, inert
from drivelab.course import find_lab
from drivelab.errors import InputError
from drivelab.tables import Table, by_aliases, find_table, read_grid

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
    roster, listed, notes = Roster({Student(student, "") for student, _ in rows}), set(), []
    for line in table.rows if table else ():
        assert table
        with table.naming(line):
            lab, question = find_lab(table.text(line, "lab").lower()), table.text(line, "question").lower()
            question = question if question == TOTAL else lab.question(question).name
            student = roster.find(table.text(line, "student"))
            result = rows.get((student.id, lab.name)) if student else None
            points = table.number(line, "points", "") if table.text(line, "points") else None
            if result and (question == TOTAL or result.marks):
                listed.add((result.student, lab.name, question))
                _apply(result, question, points, table.text(line, "comment"))
            elif points is not None:
                notes.append(f"{FILE}, line {line}: no graded work matches it in this run.")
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
