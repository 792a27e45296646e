"""marks.csv: the instructor's marks for written answers, and overrides. Grading never changes a mark in it.

A row names a student or a team, a lab, and a question, which may also be "total" or "late". Since a mark outlives the
work that it was given for, the term keeps a digest of that work, and a mark is flagged once new work has replaced it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from drivelab.classroom.common.documents import question_text
from drivelab.classroom.common.folders import FileBatch
from drivelab.classroom.common.reporting import worded
from drivelab.classroom.common.spreadsheets import Cell, number_cell, read_editable_table, updated_csv
from drivelab.classroom.common.students import Roster, Student
from drivelab.classroom.grade.notebook_marks import digest_of_answers
from drivelab.classroom.grade.results import Result
from drivelab.classroom.store.term import Term, digest_of
from drivelab.course import find_lab, lab_editions
from drivelab.errors import InputError, unknown
from drivelab.language import tr, tr_plural
from drivelab.tables import Table
from drivelab.text import first_few, fold

MARKS_FILE = "marks.csv"
COLUMNS = ("student", "lab", "question", "points", "out of", "comment", "answer", "asked", "guide")
TOTAL, LATE = "total", "late"
MAX_POINTS = 1000

MAX_EXTRA_CREDIT = 1.25  # times a lab's points; a higher mark is more likely meant as a per cent
_COMPARED_LENGTH = 2000  # characters of an answer, since a spreadsheet may cut a long one short

# What Excel makes of 7.5 or 7/10 where it takes that for a date: 07. Mai, 7-May, Jul 50, 07.05.2027 or 2027-05-07.
_MONTH = (
    r"(?:jan|jän|ene|gen|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[yig]|mei|ju[nl]|jui|giu|lug|aug|ao[uû]|ago|se[pt]|o[ckt]t"
    r"|nov|d[eé][cz]|dic|янв|фев|мар|апр|ма[йя]|ию[нл]|авг|сен|окт|ноя|дек)[^\W\d]*\.?"
)
_DATE = re.compile(
    rf"\d{{1,2}}[-./ ]*{_MONTH}([-./ ]*\d+)?|{_MONTH}[-./ ]*\d+|\d+([-./])\d+\2\d+( [\d:]+)?", re.IGNORECASE
)

_Work = tuple[str, str]  # a student's id and a lab's name


def read_marks(folder: Path) -> Table | None:
    return read_editable_table(folder / MARKS_FILE, COLUMNS, required=4)


def apply_manual_marks(
    results: Sequence[Result],
    table: Table | None,
    roster: Roster,
    term: Term,
    batch: FileBatch,
    notes: list[str],
    refuse_too_high: bool,
) -> list[Result]:
    """Return the results with the table's marks in them, and add the written answers that it lacks to the file.

    With `refuse_too_high`, as for a gradebook, a mark far above a whole lab's points is an error.
    """
    counting = {result.student_and_lab: result for result in results if result.counts}
    digests = {_term_key(result): _answers_digest(result) for result in counting.values()}
    listed: dict[tuple[_Work, str], bool] = {}
    new_cells: dict[tuple[int, str], Cell] = {}
    if table:
        marks = _MarksTable(table, counting, digests, roster, term, notes)
        marks.apply()
        if refuse_too_high and marks.too_high:
            raise InputError(marks.too_high[0])
        counting, listed, new_cells = marks.results, marks.listed, marks.new_cells
    term.counted = digests

    for result in counting.values():
        if (result.score or 0) > (result.max_score or 0):
            notes.append(
                tr(
                    "{file} gives {student} {score:g} of {maximum:g} in {lab}. For a share, write a per cent "
                    "sign.",
                    file=MARKS_FILE,
                    student=result.student,
                    score=result.score,
                    maximum=result.max_score,
                    lab=result.lab_name,
                )
            )
    new_rows = _list_written_answers(list(counting.values()), listed, table, notes)
    if table is None or new_rows or new_cells:
        batch.write(MARKS_FILE, updated_csv(table, COLUMNS, new_rows, new_cells), tracked=False)
    return [counting[result.student_and_lab] if result.counts else result for result in results]


@dataclass(frozen=True)
class _MarkRow:
    """A row of the table, with the work that it applies to."""

    line: int
    question: str
    works: list[_Work]
    for_team: bool


class _MarksTable:
    """Applies the table's rows one at a time. A team's row serves each member who has no row of their own."""

    def __init__(
        self,
        table: Table,
        results: dict[_Work, Result],
        digests: dict[str, str],
        roster: Roster,
        term: Term,
        notes: list[str],
    ) -> None:
        self.table = table
        self.results = dict(results)
        self.digests = digests  # of the answers that count in this run, keyed as in `Term.counted`
        self.term = term
        self.notes = notes
        self.listed: dict[tuple[_Work, str], bool] = {}  # whether each question that has a row has its points
        self.new_cells: dict[tuple[int, str], Cell] = {}  # what has changed in rows that have no points yet
        self._other_maximum: list[str] = []  # the lines whose points were given out of another maximum
        self.too_high: list[str] = []  # an error message for each mark that no gradebook may take
        self._with_points: set[tuple[_Work, str, bool]] = set()
        not_enrolled = {student for student, _ in results} - {student.id for student in roster.students}
        self._roster = Roster([*roster.students, *(Student(student, "") for student in not_enrolled)])

    def apply(self) -> None:
        rows = []
        for line in self.table.rows:
            with self.table.errors_at_line(line):
                rows.append(self._read_row(line))
        teams_first = sorted(rows, key=lambda row: not row.for_team)
        for row in teams_first:
            if row.works:
                with self.table.errors_at_line(row.line):
                    self._apply_row(row)
        if self._other_maximum:
            self.notes.append(
                tr(
                    "In {file}, the points on these lines were given when the question was worth another "
                    "maximum: {lines}. They count as they stand. Give them again, or empty their cells under "
                    "`out of`.",
                    file=MARKS_FILE,
                    lines=first_few(list(dict.fromkeys(self._other_maximum)), 10),
                )
            )

    def _note(self, line: int, text: str) -> None:
        self.notes.append(tr("{file}, line {line}: {problem}", file=MARKS_FILE, line=line, problem=text))

    def _read_row(self, line: int) -> _MarkRow:
        table = self.table
        lab = find_lab(table.text(line, "lab").lower()).name
        question = read_question(table.text(line, "question"), lab)
        student_or_team = table.text(line, "student")
        student = self._roster.find(student_or_team)
        members = [student] if student else self._roster.team(student_or_team)
        results = [self.results[member.id, lab] for member in members if (member.id, lab) in self.results]
        works = [result.student_and_lab for result in results if question in (TOTAL, LATE, *result.marks)]
        if not works and (points := table.text(line, "points")):
            if any(result.status == "earlier-score" for result in results):
                self._check_mark_on_earlier_score(line, f"{student_or_team} {lab} {question} {points}")
            elif not (student and student.withdrawn):
                self._note(
                    line,
                    tr(
                        "no graded work matches this row, so it has no effect. Check its student and its lab."
                    ),
                )
        return _MarkRow(line, question, works, for_team=student is None)

    def _check_mark_on_earlier_score(self, line: int, mark_text: str) -> None:
        """A score from before the folder kept its hand-ins includes the marks that were there then, and no others."""
        digest = digest_of(mark_text.encode())
        if not self.term.counted:
            self.term.overridden[digest] = ""
        elif digest not in self.term.overridden:
            self._note(line, tr("this mark takes effect only when its lab's download is graded again."))

    def _apply_row(self, row: _MarkRow) -> None:
        points, comment = self.table.text(row.line, "points"), self.table.text(row.line, "comment")
        if self._is_split_decimal(row.line):
            self._note(
                row.line,
                tr("the points are taken as {points}. Write a fraction with a point.", points=points),
            )
        for work in row.works:
            is_repeated = (work, row.question, row.for_team) in self._with_points
            if points.startswith("+") or (points and is_repeated):
                raise InputError(
                    tr("points replace a mark, and are not added: give them once, without a plus.")
                )
            self.listed[work, row.question] = self.listed.get((work, row.question), False) or bool(points)
            result = self.results[work]
            if comment or points:
                result = replace(result, comments={**result.comments, row.question: comment})
            result = self._check_answer_unchanged(result, row, is_marked=bool(points))
            self._check_maximum(result, row, is_marked=bool(points))
            if points:
                self._with_points.add((work, row.question, row.for_team))
                result = self._apply_points(result, row)
            self.results[work] = result

    def _check_maximum(self, result: Result, row: _MarkRow, is_marked: bool) -> None:
        """Keep a listed answer's "out of" up to date with the course, until it has its points."""
        shown = self.table.text(row.line, "out of")
        if not shown or row.question not in result.marks or not self.table.text(row.line, "answer"):
            return
        present = number_cell(result.marks[row.question].max_points, self.table)
        if read_maximum(self.table, row.line) == result.marks[row.question].max_points:
            return
        if not is_marked or self.table.text(row.line, "points").endswith("%"):
            self.new_cells[row.line, "out of"] = present
        else:
            self._other_maximum.append(str(row.line))

    def _is_split_decimal(self, line: int) -> bool:
        """Whether 7,5 was typed into a row by hand, and split at its comma. A listed answer has "out of" there."""
        table = self.table
        if (
            table.grid.separator != ","
            or not table.text(line, "points").isdecimal()
            or table.text(line, "answer")
        ):
            return False
        return bool(re.fullmatch(r"\d{1,2}", table.cell(line, table.columns["points"].index + 1)))

    def _check_answer_unchanged(self, result: Result, row: _MarkRow, is_marked: bool) -> Result:
        """Compare the answer that the row shows with the one that counts at present."""
        given = str(result.marks[row.question].given) if row.question in result.marks else ""
        if self.table.text(row.line, "answer").split() == given.split():  # the usual case, and a quick test
            return result
        shown, present = fold(self.table.text(row.line, "answer"))[:_COMPARED_LENGTH], fold(given)
        was_cut_short = len(shown) > _COMPARED_LENGTH / 2 and present.startswith(shown)
        if not shown or shown == present[:_COMPARED_LENGTH] or was_cut_short:
            return result
        if is_marked:
            advice = tr(
                "Your mark stands. Read the new answer on the student's feedback page, and then empty the "
                "answer's cell."
            )
            result = result.with_flag(
                "outdated-mark: "
                + tr("the answer to {question} has changed since you marked it", question=row.question)
            )
        else:
            advice = tr("The row now has the new answer.")
            self.new_cells[row.line, "answer"] = result.marks[row.question].given
        self._note(
            row.line, " ".join([tr("{student} has changed this answer.", student=result.student), advice])
        )
        return result

    def _apply_points(self, result: Result, row: _MarkRow) -> Result:
        question = row.question
        points = _read_points(self.table, row.line, _out_of(result, question))
        marked = _with_points(result, question, points)
        marked = replace(marked, manual_points={**result.manual_points, question: points})
        scale = result.edition_scale if question in result.marks else 1
        is_per_cent = self.table.text(row.line, "points").endswith("%")
        if 0 < MAX_EXTRA_CREDIT * (result.max_score or 0) < points * scale and not is_per_cent:
            self.too_high.append(
                tr(
                    "{file}, line {line}: the mark {points:g} is more than the {maximum:g} of the whole lab. "
                    "Correct it, or give the total as a share, such as 80% or 110%.",
                    file=MARKS_FILE,
                    line=row.line,
                    points=points,
                    maximum=result.max_score,
                )
            )
        is_written = question in result.marks and result.marks[question].verdict == "recorded"
        was_compared = is_written and bool(fold(self.table.text(row.line, "answer")))
        if question == LATE or was_compared:
            return marked
        return self._check_work_unchanged(marked, row, score_before=result.score)

    def _check_work_unchanged(self, result: Result, row: _MarkRow, score_before: float | None) -> Result:
        """A mark is taken to be meant for the work that counted in the run before the mark first appeared."""
        key = _term_key(result)
        present_work = self.digests[key]
        # Without such a run, a mark that lowers the score may be meant for work from before the term was kept.
        may_be_older = self.term.earlier and (result.score or 0) < (score_before or 0)
        previous_work = self.term.counted.get(key, "" if may_be_older else present_work)
        points, comment = self.table.text(row.line, "points"), self.table.text(row.line, "comment")
        mark_digest = digest_of(f"{key} {row.question} {points} {comment}".encode())
        marked_work = self.term.overridden.setdefault(mark_digest, previous_work)
        if marked_work == present_work or score_before is None:
            return result
        self._note(
            row.line,
            worded(
                f"{result.student} has handed in new work for {result.lab_name}, and your override stands: "
                f"{result.score:g} where it would be {score_before:g}. Delete the row, or change its comment to "
                "confirm it.",
                on_page=tr(
                    "{student} has handed in new work for {lab}, and your override stands: {score:g} where it "
                    "would be {score_before:g}. Remove the override in step 3, or set it again with another "
                    "comment to confirm it.",
                    student=result.student,
                    lab=result.lab_name,
                    score=result.score,
                    score_before=score_before,
                ),
            ),
        )
        return result.with_flag(
            "outdated-mark: "
            + tr("line {line} of {file} may be meant for earlier work", line=row.line, file=MARKS_FILE)
        )


def _list_written_answers(
    results: Sequence[Result], listed: dict[tuple[_Work, str], bool], table: Table | None, notes: list[str]
) -> list[dict[str, Cell]]:
    """Return a row for each written answer that has none, ordered by question. Note how many wait for points."""
    rows: dict[tuple[int, int, str], dict[str, Cell]] = {}
    waiting = set()
    for result in results:
        if result.status == "unknown-student":  # points under its label could later reach a student or a team
            continue
        for index, (question, mark) in enumerate(result.marks.items()):
            if mark.verdict != "recorded" or not result.lab:
                continue
            student_or_team = result.team or result.student
            if mark.max_points and not listed.get((result.student_and_lab, question)):
                waiting.add((student_or_team, result.lab_name, question))
            if (result.student_and_lab, question) not in listed:
                rows[result.lab.number, index, student_or_team] = {
                    "student": student_or_team,
                    "lab": result.lab_name,
                    "question": question,
                    "out of": number_cell(mark.max_points, table),
                    "answer": mark.given,
                    "asked": question_text(result.lab, question),
                    "guide": tr(result.lab.question(question).method),
                }
    if waiting:
        notes.append(
            worded(
                f"1 written answer counts as 0 until you mark it, with `drivelab mark` or in {MARKS_FILE}."
                if len(waiting) == 1
                else f"{len(waiting)} written answers count as 0 until you mark them, with `drivelab mark` or in "
                f"{MARKS_FILE}.",
                on_page=tr_plural(
                    "{count} written answer counts as 0 until you mark it in step 3.",
                    "{count} written answers count as 0 until you mark them in step 3.",
                    len(waiting),
                ),
            )
        )
    return [rows[key] for key in sorted(rows)]


@lru_cache(maxsize=1024)
def read_question(text: str, lab: str) -> str:
    """Return the name of a question in any edition of the lab, whatever case it was typed in."""
    names: dict[str, str] = {}
    for edition in lab_editions(lab):
        names |= {question.name.lower(): question.name for question in edition.questions}
    typed = text.lower()
    if typed not in (TOTAL, LATE, *names):
        raise unknown("question", typed, [*names, TOTAL, LATE], within=lab)
    return names.get(typed, typed)


def _term_key(result: Result) -> str:
    return f"{result.student} {result.lab_name}"


def _answers_digest(result: Result) -> str:
    return result.answers_digest if result.marks else digest_of_answers({})


def _out_of(result: Result, question: str) -> float:
    if question == LATE:
        return result.earned
    if question == TOTAL:
        return result.max_score or 0
    return result.marks[question].max_points


def read_maximum(table: Table, line: int) -> float:
    """Return what a row says that its question is out of, or 0 if that is no number."""
    try:
        return float(table.text(line, "out of").replace(",", "."))
    except ValueError:
        return 0.0


def _read_points(table: Table, line: int, out_of: float) -> float:
    """Read a row's points, which may be given as a per cent of `out_of`."""
    text = table.text(line, "points")
    if _DATE.fullmatch(text):
        raise InputError(
            tr(
                "Excel has made the date {text!r} out of these points. Format the column as text, and type them "
                "again with the decimal mark that your Excel uses, as in 7,5 or 7.5.",
                text=text,
            )
        )
    if not text.endswith("%"):
        return table.number(line, "points", "")
    if not out_of:
        raise InputError(
            tr("this question is worth no points, so a per cent of it is zero. Give a number of points.")
        )
    return round(table.number(line, "points", "") * out_of, 6)


def _with_points(result: Result, question: str, points: float) -> Result:
    if question == TOTAL:
        _require_points_within(points, MAX_POINTS)
        return replace(result, total=points)
    if question == LATE:
        _require_points_within(points, max(result.max_score or 0, round(result.earned, 6)))
        return replace(result, late_points=points)
    mark = result.marks[question]
    _require_points_within(points, mark.max_points or MAX_POINTS)
    return replace(result, marks={**result.marks, question: replace(mark, points=points)})


def _require_points_within(points: float, maximum: float) -> None:
    if not 0 <= points <= maximum:
        raise InputError(
            tr(
                "points must lie between 0 and {maximum:g}, and they are {points:g}.",
                maximum=maximum,
                points=points,
            )
        )
