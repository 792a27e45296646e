"""Finds the header in a grid, and reads the cells under it as text or as quantities."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from drivelab import units
from drivelab.errors import InputError
from drivelab.tables.grid import THOUSANDS, Grid, fault_in
from drivelab.text import fold

_HEADING = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\)|,\s*(.*))")
_NO_UNIT = re.compile(r"[(\[]?([-–—]*|шт\.?|pcs\.?|teeth|зуб\w*\.?|о\.\s?е\.?)[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    place: int
    title: str
    unit: str


@dataclass(frozen=True)
class Table:
    """The rows under a header. `columns` go by the reader's names, and `rows` by their line in the file."""

    grid: Grid
    columns: dict[str, Column]
    unknown: list[str]
    rows: dict[int, list[str]]
    header_line: int = 0

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self.columns]:
            raise InputError(f"{self.grid.name} has no column for {', '.join(missing)}.")

    def text(self, line: int, name: str) -> str:
        """A cell, or "" if the row or the table lacks it."""
        column = self.columns.get(name)
        if column is None:
            return ""
        text = self.cell(line, column.place)
        if fault := fault_in(text):
            raise InputError(f"{self.grid.name}, line {line}, column {column.title}: {fault}")
        return text

    def cell(self, line: int, place: int) -> str:
        row = self.rows[line]
        return row[place] if place < len(row) else ""

    @property
    def header(self) -> list[str]:
        return self.grid.lines.get(self.header_line, [])

    def number(self, line: int, name: str, unit: str) -> float:
        """A cell in `unit`, from its own unit or its column's if there is one."""
        text, column = self.text(line, name), self.columns[name]
        try:
            if not text:
                raise InputError("The cell is empty.")
            number, typed = units.split_quantity(self._without_thousands(text))
            return float(f"{number * units.conversion(typed or column.unit or unit, unit):.14g}")
        except InputError as error:
            raise InputError(f"{self.grid.name}, line {line}, column {column.title}: {error}") from None

    @contextmanager
    def naming(self, line: int) -> Iterator[None]:
        """Puts the file and the line before any InputError that does not name the file yet."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(self.grid.name):
                raise
            raise InputError(f"{self.grid.name}, line {line}: {error}") from None

    def _without_thousands(self, text: str) -> str:
        """Settles what 1,400 or 1.400 means from the table's other numbers."""
        found = THOUSANDS.fullmatch(text)
        if not found or found[1] in self._decimal_marks:
            return text
        if self._decimal_marks or (found[1] == "," == self.grid.separator):
            raise InputError(
                f"{text} may be {text.replace(found[1], '')} or a fraction. "
                "Write it without a thousands mark, or with a fourth decimal."
            )
        return text

    @cached_property
    def _decimal_marks(self) -> set[str]:
        cells = (cell for row in self.rows.values() for cell in row if not THOUSANDS.fullmatch(cell))
        return {found[1] for cell in cells if (found := re.fullmatch(r"[-+]?\d*([.,])\d+", cell))}


def by_aliases(aliases: Mapping[str, Sequence[str]]) -> Callable[[str], str | None]:
    """Recognises headings in any case or spacing, from each column's name and its other spellings."""
    names = {fold(alias): name for name, others in aliases.items() for alias in (name, *others)}
    return lambda heading: names.get(fold(heading))


def find_table(grid: Grid, recognise: Callable[[str], str | None]) -> Table:
    """The table whose header is the row with the most headings that `recognise` knows, of the first 30.

    A unit may follow a heading in brackets or after a comma, or stand in a row below the header.
    """
    rows = grid.lines

    def heading(title: str) -> tuple[str | None, str]:
        whole, found = recognise(title), _HEADING.fullmatch(title[:200])
        if found and whole in (None, name := recognise(found[1])):
            return name, found[2] or found[3] or found[4] or ""
        return whole, ""

    known = {line: sum(bool(heading(cell)[0]) for cell in rows[line]) for line in islice(rows, 30)}
    first = max(known, key=known.__getitem__, default=0)
    if not known.get(first):
        return Table(grid, {}, [], rows)
    header = rows[first]
    body = {line: row for line, row in rows.items() if line > first and row != header}
    below = body.pop(min(body)) if body and _is_units(body[min(body)]) else []
    columns: dict[str, Column] = {}
    for place, title in enumerate(header):
        name, unit = heading(title)
        if name in columns:
            raise InputError(f"{grid.name} has two columns for {name}: {columns[name].title} and {title}.")
        if name:
            unit = (unit or (below[place] if place < len(below) else "")).strip("[] ")
            columns[name] = Column(
                place, title, "" if _NO_UNIT.fullmatch(unit) else re.sub(r"^\((.*)\)$", r"\1", unit)
            )
    unknown = [title for title in header if title and not heading(title)[0]]
    grid.require_fit(body, len(header))
    return Table(grid, columns, unknown, body, first)


def _is_units(row: list[str]) -> bool:
    cells = [cell.strip("[]") for cell in row if not _NO_UNIT.fullmatch(cell)]
    if len(row) < 2 or any(re.match(r"[-+]?[\d.,]+(?![\d.,]*/)", cell) for cell in cells):
        return False
    return all(map(units.is_unit, cells[1:])) and (len(cells) > 1 or all(map(units.is_unit, cells)))
