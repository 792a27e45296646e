"""Fills in a copy of the instructor's own Moodle worksheet or Canvas export, and changes nothing else in it."""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from drivelab.classroom.results import Result
from drivelab.classroom.roster import PEOPLE_COLUMNS, Roster, Student, person
from drivelab.classroom.sheets import as_saved
from drivelab.errors import InputError
from drivelab.marking import LabDefinition
from drivelab.tables import Column, by_aliases, find_table, read_grid
from drivelab.text import fold

_COLUMNS = PEOPLE_COLUMNS | {"grade": ("оценка",), "maximum": ("maximum grade", "максимальная оценка")}


class Gradebook:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.table = table = find_table(read_grid(path), by_aliases(_COLUMNS))
        self.platform = "Moodle" if "participant" in table.columns else "Canvas"
        if self.platform == "Moodle":
            table.require("grade", "maximum")
        elif not {"student", "id"} <= set(table.columns):
            raise InputError(
                f"{path.name} is neither a Moodle grading worksheet (Identifier, Grade, Maximum Grade) "
                "nor a Canvas export (Student, ID)."
            )
        self.people = {line: each for line in table.rows if (each := person(table, line))}
        self.cells: dict[tuple[int, int], str | float] = {}
        self.notes: list[str] = []
        self.replaced = 0

    def numbers(self) -> dict[str, int]:
        """The line of each number that the platform puts in its file names."""
        column = "participant" if self.platform == "Moodle" else "id"
        return {re.sub(r"\D", "", self.table.text(line, column)): line for line in self.people}

    def fill(self, results: Sequence[Result], enrolled: Roster, named: Sequence[str]) -> bytes:
        scored = [each for each in results if each.score is not None and each.max_score]
        if self.platform == "Moodle" and not named:
            scored = self._without_strays(scored)
        by_line: dict[int, list[Result]] = defaultdict(list)
        for result, line in self._match(scored, enrolled):
            by_line[line].append(result)
        labs = {each.lab: each.max_score or 0 for each in scored if each.lab}
        if self.platform == "Moodle":  # one worksheet is one assignment, so it gets the sum of the labs
            for line, found in by_line.items():
                share = sum(each.score or 0 for each in found) / sum(labs.values())
                self._put(
                    line, self.table.columns["grade"].place, share, self.table.number(line, "maximum", "")
                )
            names = ", ".join(lab.name for lab in labs)
            self.notes += [f"The Moodle grade is the sum of {names}. Give --lab to choose."] * (len(labs) > 1)
        else:
            for lab in sorted(labs, key=lambda lab: lab.number):
                place, most = self._canvas_column(lab, labs[lab])
                for line, found in by_line.items():
                    for result in (each for each in found if each.lab is lab):
                        self._put(line, place, (result.score or 0) / labs[lab], most)
        self.notes += [f"Earlier grades that the gradebook's copy replaces: {self.replaced}."] * bool(
            self.replaced
        )
        return self._as_csv() if self.table.grid.encoding else self._as_xlsx()

    def _without_strays(self, scored: list[Result]) -> list[Result]:
        """One notebook of another lab must not add that lab to what the whole class is marked out of."""
        counts = Counter(each.lab for each in scored)
        strays = {lab for lab, count in counts.items() if lab and 2 * count <= max(counts.values())}
        self.notes += [
            f"Few handed in {lab.name}, so the Moodle grade leaves it out. Give --lab to choose."
            for lab in strays
        ]
        return [each for each in scored if each.lab not in strays]

    def _match(self, results: Sequence[Result], enrolled: Roster) -> Iterator[tuple[Result, int]]:
        numbers, lines = self.numbers(), {each: line for line, each in self.people.items()}
        listed, taken = Roster(self.people.values()), set()
        for result in results:
            known = enrolled.find(result.student, loosely=False) or Student(result.student, result.name)
            found = listed.find_same(known) or listed.find(known.name)
            line = lines[found] if found else None
            if result.sender and result.sender.platform == self.platform:
                line = numbers.get(result.sender.number, line)
            if line is None or (line, result.lab) in taken:
                self.notes.append(f"{self.path.name} has no row of its own for {result.student}.")
            else:
                taken.add((line, result.lab))
                yield result, line

    def _put(self, line: int, place: int, share: float, most: float) -> None:
        old, new = "".join(self.table.rows[line][place : place + 1]), round(min(share, 1) * most, 2)
        if old.upper() == "EX":
            self.notes.append(f"{self.people[line].id} is excused in {self.path.name}, and stays so.")
            return
        self.replaced += bool(re.fullmatch(r"\d+([.,]\d+)?", old)) and float(old.replace(",", ".")) != new
        self.cells[line, place] = new

    def _canvas_column(self, lab: LabDefinition, max_score: float) -> tuple[int, float]:
        """The assignment that is named after the lab, and its points. Canvas makes a new one of a new column."""
        table, grid = self.table, self.table.grid
        header = grid.rows[table.header_line - grid.first_line]
        possible = next(
            (line for line in table.rows if line not in self.people and table.text(line, "student")), None
        )
        assignments = {place: title for place, title in enumerate(header) if re.search(r"\(\d+\)\s*$", title)}
        numbered = re.compile(rf"\b(lab\w*|лаб\w*|лр)(\W+работа)?\W*0?{lab.number}(?!\d)", re.IGNORECASE)
        named = [
            place
            for place, title in assignments.items()
            if fold(lab.name) in fold(title) or fold(lab.title) in fold(title)
        ]
        found = named or [
            place for place, title in assignments.items() if numbered.search(title.rpartition("(")[0])
        ]
        if len(found) > 1:
            titles = " and ".join(repr(header[place]) for place in found)
            raise InputError(
                f"In {self.path.name} both {titles} could be {lab.name}: remove one from the file."
            )
        if found and possible:
            column = replace(table, columns={"points": Column(found[0], header[found[0]], "")})
            return found[0], column.number(possible, "points", "")
        if found:
            return found[0], max_score
        place = max([len(header), *(place + 1 for _, place in self.cells)])
        self.cells[table.header_line, place] = title = f"Lab {lab.number} {lab.name}"
        if possible:
            self.cells[possible, place] = max_score
        self.notes.append(f"No assignment is named after {lab.name}, so Canvas will create {title!r}.")
        return place, max_score

    def _as_csv(self) -> bytes:
        grid = self.table.grid
        comma = any(re.fullmatch(r"\d+,\d\d", cell) for row in self.table.rows.values() for cell in row)
        width = max((place + 1 for _, place in self.cells), default=0)
        rows = [row + [""] * (width - len(row)) if row else [] for row in grid.rows]
        for (line, place), value in self.cells.items():
            text = value if isinstance(value, str) else f"{value:.2f}".replace(".", "," if comma else ".")
            rows[line - grid.first_line][place] = text
        return as_saved(replace(grid, rows=rows))

    def _as_xlsx(self) -> bytes:
        from openpyxl import load_workbook

        book, file = load_workbook(io.BytesIO(self.path.read_bytes())), io.BytesIO()
        sheet = next(
            each for each in book.worksheets if each.sheet_state == "visible" and any(map(any, each.values))
        )
        for (line, place), value in self.cells.items():
            sheet.cell(line, place + 1, value)
        book.save(file)
        return file.getvalue()
