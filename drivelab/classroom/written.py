"""`drivelab mark`: the written answers in marks.csv, a question at a time."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from drivelab.classroom.folders import writing
from drivelab.classroom.hand_outs import prompt
from drivelab.classroom.overrides import COLUMNS, FILE, MOST_POINTS, read_marks
from drivelab.classroom.sheets import with_rows
from drivelab.course import find_lab, lab_editions
from drivelab.errors import InputError
from drivelab.tables import Table

_REPLY = re.compile(r"(\d+(?:[.,]\d+)?)(?:\s+(.*))?")


def mark_written(
    folder: Path, labs: Sequence[str], say: Callable[[str], None], ask: Callable[[str], str]
) -> str:
    """Show each answer that has no points yet, and save each mark as it is given. Returns a summary."""
    table = read_marks(folder)
    if table is None:
        raise InputError(f"{folder} has no {FILE}. Run `drivelab grade` first.")
    wanted, questions = [find_lab(each).name for each in labs], defaultdict(list)
    for line in table.rows:
        lab = table.text(line, "lab").lower()
        if table.text(line, "answer") and not table.text(line, "points") and (lab in wanted or not wanted):
            questions[lab, table.text(line, "question").lower()].append(line)
    waiting, marked = sum(map(len, questions.values())), 0
    for (lab, question), lines in questions.items():
        for place, line in enumerate(lines, 1):
            most = table.number(line, "out of", "") if table.text(line, "out of") else 0
            say(_card(table, line, f"{lab}, {question}: answer {place} of {len(lines)}"))
            reply = _points_and_comment(most, say, ask)
            if reply == "q":
                return _summary(marked, waiting)
            if isinstance(reply, tuple):
                _save(folder, table, line, *reply)
                marked += 1
    return _summary(marked, waiting)


def _card(table: Table, line: int, heading: str) -> str:
    asked, guide, name = table.text(line, "asked"), table.text(line, "guide"), table.text(line, "question")
    for lab in lab_editions(table.text(line, "lab").lower()):
        if name in lab.questions_by_name:
            asked, guide = asked or prompt(lab, name), guide or lab.question(name).method
    parts = {"Question": asked, "Guide": guide, "Answer": table.text(line, "answer")}
    printable = {label: "".join(filter(str.isprintable, text)) for label, text in parts.items()}
    paragraphs = (
        textwrap.fill(text, 100, initial_indent=f"{label + ':':10}", subsequent_indent=" " * 10)
        for label, text in printable.items()
    )
    return "\n\n".join([f"\n── {heading} ──", *paragraphs, ""])


def _points_and_comment(
    most: float, say: Callable[[str], None], ask: Callable[[str], str]
) -> tuple[float, str] | str:
    out_of = f"Points of {most:g}" if most else "Bonus points"
    while (reply := ask(f"{out_of}, then any comment (Enter skips, q stops)").strip()) not in ("", "q"):
        found = _REPLY.fullmatch(reply)
        if found and (points := float(found[1].replace(",", "."))) <= (most or MOST_POINTS):
            return points, found[2] or ""
        say(f"Give a number from 0 to {most or MOST_POINTS:g}.")
    return reply


def _save(folder: Path, shown: Table, line: int, points: float, comment: str) -> None:
    """The file is read again, since a spreadsheet or another run may have changed it meanwhile."""
    table = read_marks(folder)
    if table is None or table.rows.get(line) != shown.rows[line]:
        raise InputError(
            f"{FILE} was changed while you were marking. Your earlier marks are saved: start again."
        )
    cells: dict[tuple[int, str], str | float | None] = {(line, "points"): points}
    if comment:
        cells[line, "comment"] = comment
    with writing(folder) as batch:
        batch.write(FILE, with_rows(table, COLUMNS, [], cells), ours=False)


def _summary(marked: int, waiting: int) -> str:
    advice = " Grade again to apply the marks." if marked else ""
    return f"Marked: {marked}. Left: {waiting - marked}.{advice}"
