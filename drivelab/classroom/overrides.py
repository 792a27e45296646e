"""marks.csv: the instructor's marks for written answers, and overrides. Grading never changes a mark in it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from drivelab.classroom.hand_outs import prompt
from drivelab.classroom.people import Roster, Student
from drivelab.classroom.results import Result
from drivelab.classroom.sheets import Cell, read_own_table, with_rows
from drivelab.classroom.term import Term, digest_of
from drivelab.course import find_lab, lab_editions
from drivelab.errors import InputError, unknown
from drivelab.tables import Table
from drivelab.text import fold

FILE = "marks.csv"
TOTAL, LATE = "total", "late"
COLUMNS = ("student", "lab", "question", "points", "out of", "comment", "answer", "asked", "guide")
MOST_POINTS = 1000

_MOST_CREDIT = 1.25  # of a lab's points: a higher mark is more likely a per cent than extra credit
_COMPARED = 2000  # characters of an answer


def read_marks(folder: Path) -> Table | None:
    return read_own_table(folder / FILE, COLUMNS, required=4)


@dataclass(frozen=True)
class _Entry:
    line: int
    question: str
    results: list[Result]
    for_team: bool


class ManualMarks:
    """Puts the table's marks into the results that count. A team's row serves each member who has none."""

    def __init__(self, table: Table | None, results: Sequence[Result], roster: Roster, term: Term) -> None:
        self.table, self.term = table, term
        self.notes: list[str] = []
        self.too_high: list[str] = []  # the marks that no gradebook may take
        self._counted = [each for each in results if each.max_score is not None]
        self._by_student = {(each.student, each.lab_name): each for each in self._counted}
        ids = {each.id for each in roster.students}
        self._roster = Roster(
            [*roster.students, *{Student(r.student, "") for r in self._counted if r.student not in ids}]
        )
        self._marked: dict[tuple[str, str, str], bool] = {}  # whether each listed answer has its points
        self._renewed: dict[tuple[int, str], Cell] = {}

    def apply(self) -> bytes | None:
        """Returns the table with the written answers that it lacked, or None if it is complete."""
        answers = {_whose(each): _answers_digest(each) for each in self._counted}
        if self.table:
            entries = [entry for line in self.table.rows if (entry := self._read(self.table, line))]
            given = set[tuple[str, str, str, bool]]()
            for entry in sorted(entries, key=lambda each: not each.for_team):
                with self.table.naming(entry.line):
                    self._apply(self.table, entry, given, answers)
        self.term.counted = answers
        for result in self._counted:
            if (result.score or 0) > (result.max_score or 0):
                self.notes.append(
                    f"{FILE} gives {result.student} {result.score:g} of {result.max_score:g} in {result.lab_name}. "
                    "For a share, write a per cent sign."
                )
        rows = self._unlisted()
        if self.table and not rows and not self._renewed:
            return None
        return with_rows(self.table, COLUMNS, rows, self._renewed)

    def _read(self, table: Table, line: int) -> _Entry | None:
        with table.naming(line):
            lab = find_lab(table.text(line, "lab").lower()).name
            question = table.text(line, "question").lower()
            questions = {q.name.lower(): q.name for each in lab_editions(lab) for q in each.questions}
            if question not in (TOTAL, LATE, *questions):
                raise unknown(f"{lab} question", question, [*questions, TOTAL, LATE])
            question, who = questions.get(question, question), table.text(line, "student")
            student = self._roster.find(who)
            members = [student] if student else self._roster.team(who)
            found = [self._by_student[each.id, lab] for each in members if (each.id, lab) in self._by_student]
            results = [each for each in found if question in (TOTAL, LATE) or question in each.marks]
            if not results and (typed := table.text(line, "points")):
                if any(each.status == "earlier-score" for each in found):
                    self._check_earlier(line, f"{who} {lab} {question} {typed}")
                elif not (student and student.withdrawn):
                    self.notes.append(f"{FILE}, line {line}: no graded work matches it.")
            return _Entry(line, question, results, student is None) if results else None

    def _check_earlier(self, line: int, mark: str) -> None:
        """A score from before the folder kept its hand-ins includes the marks that were there then, and no others."""
        digest = digest_of(mark.encode())
        if not self.term.counted:
            self.term.overridden[digest] = ""
        elif digest not in self.term.overridden:
            self.notes.append(f"{FILE}, line {line}: this mark needs its lab's download to be graded again.")

    def _apply(
        self, table: Table, entry: _Entry, given: set[tuple[str, str, str, bool]], answers: dict[str, str]
    ) -> None:
        line, question = entry.line, entry.question
        typed, comment = table.text(line, "points"), table.text(line, "comment")
        if (
            table.grid.separator == ","
            and typed.isdecimal()
            and re.fullmatch(r"\d{1,2}", _after_points(table, line))
        ):
            self.notes.append(
                f"{FILE}, line {line}: the points are taken as {typed}. Write a fraction with a point."
            )
        for result in entry.results:
            key = (result.student, result.lab_name, question)
            if typed.startswith("+") or (typed and (*key, entry.for_team) in given):
                raise InputError("points replace a mark, and are not added: give them once, without a plus.")
            self._marked[key] = self._marked.get(key, False) or bool(typed)
            if comment or typed:
                result.comments[question] = comment
            written = question in result.marks and result.marks[question].verdict == "recorded"
            seen = fold(table.text(line, "answer"))[:_COMPARED]
            now = fold(str(result.marks[question].given)) if question in result.marks else ""
            if seen and seen != now[:_COMPARED] and not (len(seen) > _COMPARED / 2 and now.startswith(seen)):
                self._report_change(line, result, question, bool(typed))
            if typed:
                given.add((*key, entry.for_team))
                before = result.score
                points = _read_points(table, line, _out_of(result, question))
                _set_points(result, question, points)
                scale = result.scale if question in result.marks else 1
                if 0 < _MOST_CREDIT * (result.max_score or 0) < points * scale and not typed.endswith("%"):
                    self.too_high.append(
                        f"{FILE}, line {line}: {points:g} points are more than the {result.max_score:g} of the "
                        "whole lab. Correct them, or give the total as a share, such as 80% or 110%."
                    )
                if question != LATE and not (written and seen):
                    self._check_age(
                        line, result, f"{_whose(result)} {question} {typed} {comment}", before, answers
                    )

    def _report_change(self, line: int, result: Result, question: str, marked: bool) -> None:
        if marked:
            advice = "Your mark stands. See their page, and then empty the answer's cell."
            result.flags.append(f"outdated-mark: the answer to {question} has changed since you marked it")
        else:
            advice = "The row now has the new one."
            self._renewed[line, "answer"] = result.marks[question].given
        self.notes.append(f"{FILE}, line {line}: {result.student} has changed this answer. {advice}")

    def _check_age(
        self, line: int, result: Result, mark: str, before: float | None, answers: dict[str, str]
    ) -> None:
        """A mark is taken to be set on the work that counted in the run before it first appeared."""
        whose = _whose(result)
        unknown_age = "" if self.term.earlier and (result.score or 0) < (before or 0) else answers[whose]
        set_on = self.term.overridden.setdefault(
            digest_of(mark.encode()), self.term.counted.get(whose, unknown_age)
        )
        if set_on != answers[whose] and before is not None:
            result.flags.append(f"outdated-mark: line {line} of {FILE} may be meant for earlier work")
            self.notes.append(
                f"{FILE}, line {line}: {result.student} has handed in new work for {result.lab_name}, and your "
                f"override stands: {result.score:g} where it would be {before:g}. Delete the row, or change its "
                "comment to confirm it."
            )

    def _unlisted(self) -> list[dict[str, Cell]]:
        """New rows, a question at a time. It also notes how many answers wait for points."""
        rows: dict[tuple[int, int, str], dict[str, Cell]] = {}
        waiting = defaultdict[str, set[object]](set)
        for result in self._counted:
            for place, (name, mark) in enumerate(result.marks.items()):
                if mark.verdict != "recorded" or not result.lab:
                    continue
                who, key = result.team or result.student, (result.student, result.lab_name, name)
                if mark.max_points and not self._marked.get(key):
                    waiting[who].add(key[1:])
                if key not in self._marked:
                    texts = (mark.given, prompt(result.lab, name), result.lab.question(name).method)
                    cells = (who, result.lab_name, name, None, mark.max_points, None, *texts)
                    rows[result.lab.number, place, who] = dict(zip(COLUMNS, cells, strict=True))
        if count := sum(map(len, waiting.values())):
            self.notes.append(f"Written answers that count as 0 until you mark them in {FILE}: {count}.")
        return [rows[key] for key in sorted(rows)]


def _after_points(table: Table, line: int) -> str:
    """Where the rest of 7,5 lands in a row that was typed by hand. A listed answer has its own "out of" there."""
    return "" if table.text(line, "answer") else table.cell(line, table.columns["points"].place + 1)


def _whose(result: Result) -> str:
    return f"{result.student} {result.lab_name}"


def _answers_digest(result: Result) -> str:
    return digest_of(repr([mark.given for mark in result.marks.values()]).encode(errors="replace"))


def _out_of(result: Result, question: str) -> float:
    if question == LATE:
        return result.earned
    return (result.max_score or 0) if question == TOTAL else result.marks[question].max_points


def _read_points(table: Table, line: int, out_of: float) -> float:
    """Points, or a per cent of those that there are."""
    if not table.text(line, "points").endswith("%"):
        return table.number(line, "points", "")
    if not out_of:
        raise InputError("this is worth no points, so a per cent of it is none: give the points.")
    return round(table.number(line, "points", "") * out_of, 6)


def _set_points(result: Result, question: str, points: float) -> None:
    most: float = MOST_POINTS
    if question == LATE:
        most = max(result.max_score or 0, round(result.earned, 6))
    elif question != TOTAL:
        most = result.marks[question].max_points or MOST_POINTS
    if not 0 <= points <= most:
        raise InputError(f"points must lie between 0 and {most:g}, and they are {points:g}.")
    if question == TOTAL:
        result.total = points
    elif question == LATE:
        result.late_points = points
    else:
        result.marks[question] = replace(result.marks[question], points=points)
