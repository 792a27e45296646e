"""Reads the instructor's own gradebook: its people, and the columns that take grades."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from drivelab import units
from drivelab.classroom import columns
from drivelab.classroom.class_sheets import Row, Sheet
from drivelab.classroom.headings import EMAIL, IDS, PERSON, PeopleTable, find_column
from drivelab.classroom.people import Roster
from drivelab.errors import InputError
from drivelab.tables import Grid, read_grids
from drivelab.text import fold

# The headings of Moodle's grading worksheet, in the languages in which the grade's column is known.
_WORKSHEET = {
    "grade": "grade|оценка|оцінка|bewertung|note|calificación|valutazione|avaliação|nota",
    "maximum": "maximum grade|максимальная оценка|максимальна оцінка|bestwertung|note maximale|calificación máxima"
    "|valutazione massima|nota máxima",
    "scale": "scale|шкала|skala|bewertungsskala|barème|escala|scala",
    "changeable": "grade can be changed|оценка может быть изменена|bewertung kann geändert werden"
    "|la note peut être modifiée|la calificación puede ser cambiada",
    "comment": "feedback comments|отзыв|отзыв в виде комментария|feedback als kommentar|feedback par commentaires"
    "|comentarios de retroalimentación|commenti|comentários de feedback",
}
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_MAXIMUM_LABEL = re.compile(
    r"points possible|out of|(max(imum)?|макс\w*)\.?( (points|score|балл\w*))?", re.IGNORECASE
)
_NOT_LATENESS = re.compile(r"\d{4}|\d:\d\d|early|overdue|раньше|просрочен", re.IGNORECASE)


@dataclass(frozen=True)
class Target:
    """A column that takes a grade. `new` is the title of one that is to be added."""

    place: int
    new: str = ""


class Gradebook:
    """`titles` are those that --column gives. They also show where the header is, in an unknown language."""

    def __init__(self, path: Path, titles: list[str]) -> None:
        self.path = path
        tables = [_find_table(grid, titles) for grid in read_grids(path) if not grid.hidden]
        if (table := next(filter(None, tables), None)) is None:
            raise InputError(
                f"{path.name} has no header that is known. Give --column with the heading to fill in."
            )
        self.table, self.header = table, table.header
        self.other_sheets = [each.grid.sheet for each in tables if each and each is not table]
        self.worksheet = self._worksheet_columns()
        self.platform = "Moodle" if self.worksheet else "Canvas" if "canvas id" in table.places else ""

    def _worksheet_columns(self) -> dict[str, int]:
        """Those of Moodle's grading worksheet, by their headings or else by the order that it always has."""
        table, known = self.table, {}
        for role, headings in _WORKSHEET.items():
            places = [
                n for n, title in enumerate(self.header) if fold(title) in map(fold, headings.split("|"))
            ]
            if places:
                known[role] = places[0]
        prefixes = {re.sub(r"\d+$", "", each) for each in table.values(0)}
        numbered = len(prefixes) == 1 and all(re.fullmatch(r"\D{3,}\d+", each) for each in table.values(0))
        if numbered and not known.keys() & {"maximum", "scale"}:
            for place in range(2, len(self.header) - 1):
                own, after = set(table.values(place)), table.values(place + 1)
                if len(own) == 1 and re.fullmatch(r"\d+[.,]\d\d", min(own)) and all(map(str.isalpha, after)):
                    known["maximum"] = place
        if not ("participant" in table.places or (numbered and known.keys() & {"maximum", "scale"})):
            return {}
        participant = table.places.get("participant", [0])
        table.give("participant", participant)
        names = table.values(1)
        like_names = len(set(names)) > len(names) / 2 and not any(
            re.search(r"[\d@]| - ", each) for each in names
        )
        if (
            like_names
            and not set(table.places) & {"name", "student"}
            and 1 in table.unused()
            and known.get("maximum", 0) > 3
        ):
            table.give("name", [1])
        return known | {"participant": participant[0]}

    def sheet(self, roster: Roster) -> Sheet:
        """The people. Where no heading says which column has ids, the one that holds the roster's is taken."""
        table = self.table
        taken = set(self.worksheet.values())
        free = {n: [each for each in table.values(n) if each] for n in table.unused() if n not in taken}
        for place, values in free.items():
            if values and "email" not in table.places and all(map(EMAIL.fullmatch, values)):
                table.give("email", [place])
        found = Counter(
            {n: _enrolled(values, roster) for n, values in free.items() if not columns.lab_in(table.title(n))}
        )
        known = max(
            (_enrolled(table.values(n), roster) for role in IDS for n in table.places.get(role, [])),
            default=0,
        )
        for place, count in found.most_common(1):
            if count > known and 2 * count >= min(len(free[place]), len(roster.students)):
                table.give("id number", [place, *table.places.get("id number", [])])
        if not set(table.places) & {*PERSON, "participant"}:
            raise InputError(f"{self.path.name} has no column with the students' ids or e-mail addresses.")
        return Sheet(self.platform, [row for line in table.rows if (row := self._row(line))])

    def _row(self, line: int) -> Row | None:
        table, person = self.table, self.table.person(line)
        name, ids = (person.name, person.ids) if person else ("", ())
        if self.platform == "Moodle":
            number = re.sub(r"\D", "", table.text(line, "participant"))
            return (
                Row(line, name, ids, number, table.text(line, "group"), self._lateness(line))
                if number
                else None
            )
        number = table.text(line, "canvas id")
        if number and not table.cells(line, *IDS):
            ids = ids[1:]  # Canvas's own number is not the student's
        return Row(line, name, ids, number) if person else None

    def _lateness(self, line: int) -> str:
        """Moodle joins a status's parts with dashes. In any language, only lateness has a number and no date."""
        places = self.table.places.get("status") or self.table.unused()[:2]
        parts = [part.strip() for place in places for part in self.table.cell(line, place).split(" - ")[1:]]
        return next((each for each in parts if re.search(r"\d", each) and not _NOT_LATENESS.search(each)), "")

    def candidates(self) -> dict[int, str]:
        """The titles of the columns that could take a grade."""
        if self.platform == "Canvas":
            return {n: title for n, title in enumerate(self.header) if re.search(r"\(\d+\)$", title)}
        return {n: self.header[n] for n in self.table.unused() if n < len(self.header) and self.header[n]}

    def named(self, title: str) -> Target:
        """The column that --column names: by its whole title, or without what the platform adds, or by place."""
        candidates = self.candidates()
        same = [n for n, each in enumerate(self.header) if each == title]
        same = same or [n for n, each in candidates.items() if fold(columns.bare(each)) == fold(title)]
        place = same[0] if len(same) == 1 else None if same else find_column(self.header, title)
        if place is None:
            raise self.refusal(f"{self.path.name} has {'more than one' if same else 'no'} column {title!r}.")
        if place not in self.table.unused():
            raise self.refusal(f"In {self.path.name}, {self.header[place]!r} says who a student is.")
        return Target(place)

    def refusal(self, cause: str, titles: Mapping[int, str] | None = None) -> InputError:
        listed = ", ".join(map(repr, islice((titles or self.candidates()).values(), 40))) or "none"
        return InputError(
            f"{cause} Candidates: {listed}. Give --column TITLE, or --column LAB=TITLE for each lab."
        )

    @cached_property
    def points_line(self) -> int | None:
        """A line of maxima under the header. Canvas's has a label in any language, and no ID."""
        return next(filter(self._is_points_line, islice(self.table.rows, 3)), None)

    def _is_points_line(self, line: int) -> bool:
        table = self.table
        if self.platform != "Canvas":
            words = " ".join(each for each in table.rows[line] if each and not _NUMBER.fullmatch(each))
            return bool(_MAXIMUM_LABEL.fullmatch(words)) and not any(
                map(str.isdecimal, table.cells(line, *IDS))
            )
        has_number = any(re.search(r"\d", table.cell(line, place)) for place in self.candidates())
        return bool(table.cells(line, "student", "last name") or has_number) and not table.text(
            line, "canvas id"
        )

    def maximum(self, line: int, place: int) -> float | None:
        """What a cell is out of, if the file says."""
        if "maximum" in self.worksheet:
            text = self.table.cell(line, self.worksheet["maximum"])
        elif self.points_line:
            text = self.table.cell(self.points_line, place)
        else:
            return columns.maximum_in(self.table.title(place))
        try:
            return abs(units.read_quantity(text, ""))
        except InputError:
            title = self.table.title(place)
            raise InputError(
                f"In {self.path.name}, the maximum of {title!r} is {text!r}: no number."
            ) from None

    def scale(self, line: int) -> list[str]:
        """The words of a Moodle scale, which lists the lowest first."""
        if "scale" not in self.worksheet:
            return []
        text = self.table.grid.raw(line, self.worksheet["scale"]).strip()
        return [each.strip() for each in re.split(r"[\r\n]+" if "\n" in text or "\r" in text else ",", text)]

    def decimal_mark(self, place: int) -> str:
        """That of the maximum, or else of the column itself, or else of the other columns of numbers."""
        table = self.table
        maxima = table.values(self.worksheet["maximum"]) if "maximum" in self.worksheet else []
        numeric = [
            cell
            for other in table.unused()
            if other != self.worksheet.get("comment")
            and not re.search("comment|feedback|note", table.title(other).lower())
            for cell in table.values(other)
        ]
        for cells in (maxima, table.values(place), [] if self.worksheet else numeric):
            if marks := Counter(
                found[1] for cell in cells if (found := re.fullmatch(r"\d+([.,])\d+ ?%?", cell))
            ):
                return marks.most_common(1)[0][0]
        return "."


def _find_table(grid: Grid, titles: list[str]) -> PeopleTable | None:
    table = PeopleTable.find(grid, titles)
    if table is None and titles and len(grid.lines) > 1:
        first_wide = max(islice(grid.lines, 30), key=lambda line: sum(map(bool, grid.lines[line])) > 1)
        return PeopleTable(grid, first_wide)
    return table


def _enrolled(values: list[str], roster: Roster) -> int:
    """How many of a column's cells are students' ids, unless they only count the rows or could be grades."""
    if all(_NUMBER.fullmatch(each) and len(each) < 4 for each in values if each):
        return 0
    return sum(bool(roster.with_id(each.removeprefix("#"))) for each in set(values) if each)
