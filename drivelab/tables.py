"""The one reader of users' tables: CSV in any usual encoding and separator, and xlsx."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from drivelab import units
from drivelab.errors import InputError
from drivelab.text import decode, fold, read_bytes

MOST_BYTES = 20_000_000
MOST_ROWS = 50_000
MOST_COLUMNS = 1000

_HEADING = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\)|,\s*(.*))")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True)
class Grid:
    """A file's cells as they stand, and what it takes to write them back the same way."""

    name: str
    rows: list[list[str]]
    encoding: str = ""  # none for xlsx
    separator: str = ","
    newline: str = "\r\n"
    preamble: str = ""  # a byte-order mark, and Excel's "sep=" line

    @property
    def first_line(self) -> int:
        return 1 + self.preamble.lower().count("sep=")


def read_grid(path: str | Path) -> Grid:
    name, data = Path(path).name, read_bytes(path, MOST_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted Excel file: save it as xlsx or CSV.")
    grid = Grid(name, _read_xlsx(name, data)) if data.startswith(b"PK\x03\x04") else _read_csv(name, data)
    if len(grid.rows) > MOST_ROWS or any(len(row) > MOST_COLUMNS for row in grid.rows):
        raise InputError(f"{name} has more than {MOST_ROWS} rows or {MOST_COLUMNS} columns.")
    if not any(cell.strip() for row in grid.rows for cell in row):
        raise InputError(f"{name} is empty.")
    return grid


def _read_csv(name: str, data: bytes) -> Grid:
    text, encoding = decode(data, name, strict=True)
    start = re.match(r'\ufeff*(?:"?sep=(.)"?[;,\t]*(?:\r\n|\r|\n))?', text, re.IGNORECASE)
    assert start
    body = text[start.end() :]

    def parse(separator: str, most: int, strict: bool = False) -> list[list[str]]:
        spaced = f'{separator} "' in body  # as typed by hand; else a cell's leading spaces are its own
        rows = csv.reader(
            io.StringIO(body, newline=""), delimiter=separator, skipinitialspace=spaced, strict=strict
        )
        return list(islice(rows, most))

    def regularity(separator: str) -> int:
        """How many rows have the commonest width. A header has no decimal commas, so those split unevenly."""
        widths = [len(row) for row in parse(separator, 100) if len(row) > 1]
        return max(map(widths.count, widths), default=0)

    try:
        separator = start[1] or max(";\t,|", key=regularity)
        separator = separator if start[1] or regularity(separator) else ","
        rows = parse(separator, MOST_ROWS + 1)
        if rows and any("\n" in cell for cell in rows[-1]):
            parse(separator, MOST_ROWS + 1, strict=True)  # a quote that never closes swallows the rest
    except csv.Error as error:
        raise InputError(
            f"{name} is not a table that can be read ({error}): look for a stray quote."
        ) from None
    newline = re.search("\r\n|\r|\n", body)
    return Grid(name, rows, encoding, separator, newline[0] if newline else "\r\n", start[0])


def _read_xlsx(name: str, data: bytes) -> list[list[str]]:
    """The first visible sheet that holds anything."""
    import openpyxl

    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MOST_BYTES:
            raise InputError(f"{name} unpacks to more than {5 * MOST_BYTES // 10**6} MB.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
                sheet.reset_dimensions()
                rows = [_trim(row) for row in islice(sheet.iter_rows(), MOST_ROWS + 1)]
                if any(rows):
                    return rows
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{name} cannot be read as a workbook: save it as xlsx or CSV.") from None
    return []


def _trim(row: Sequence[Any]) -> list[str]:
    cells = [_cell_text(cell) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cell_text(cell: Any) -> str:
    """A cell as text. An id that is shown as 00042 is stored as 42, with its zeros in the format."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if float(value).is_integer():
        return str(int(value)).zfill(len(cell.number_format) if set(cell.number_format or "") == {"0"} else 0)
    return f"{value:.15e}" if _THOUSANDS.fullmatch(repr(value)) else repr(value)


def tidy(cell: str) -> str:
    """A cell without what cannot be seen, and without the wrappings that keep a spreadsheet off it."""
    text = " ".join(
        re.sub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]", "", unicodedata.normalize("NFC", cell)).split()
    )
    return re.sub(r"""^="(.*)"$|^'(?=[-=+@\d])""", r"\1", text)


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
        row, column = self.rows[line], self.columns.get(name)
        return row[column.place] if column and column.place < len(row) else ""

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
        found = _THOUSANDS.fullmatch(text)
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
        cells = (cell for row in self.rows.values() for cell in row if not _THOUSANDS.fullmatch(cell))
        return {found[1] for cell in cells if (found := re.fullmatch(r"[-+]?\d*([.,])\d+", cell))}


def by_aliases(aliases: Mapping[str, Sequence[str]]) -> Callable[[str], str | None]:
    """Recognises headings in any case or spacing, from each column's name and its other spellings."""
    names = {fold(alias): name for name, others in aliases.items() for alias in (name, *others)}
    return lambda heading: names.get(fold(heading))


def find_table(grid: Grid, recognise: Callable[[str], str | None]) -> Table:
    """The table whose header is the row with the most headings that `recognise` knows, of the first 30.

    A unit may follow a heading in brackets or after a comma, or stand in a row below the header.
    """
    tidied = ((line, [tidy(cell) for cell in row]) for line, row in enumerate(grid.rows, grid.first_line))
    rows = {line: row for line, row in tidied if any(row)}

    def heading(title: str) -> tuple[str | None, str]:
        whole, found = recognise(title), _HEADING.fullmatch(title[:200])
        if found and whole in (None, name := recognise(found[1])):
            return name, found[2] or found[3] or found[4] or ""
        return whole, ""

    known = {line: sum(bool(heading(cell)[0]) for cell in rows[line]) for line in islice(rows, 30)}
    first = max(known, key=known.__getitem__, default=0)
    if not known.get(first):
        return Table(grid, {}, [], rows)
    header, body = (
        rows[first],
        {line: row for line, row in rows.items() if line > first and row != rows[first]},
    )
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
    for line, row in body.items():
        if any(row[len(header) :]):
            raise InputError(
                f"{grid.name}, line {line}: more cells than headings. Is a {grid.separator!r} astray?"
            )
    return Table(grid, columns, [title for title in header if title and not heading(title)[0]], body, first)


_NO_UNIT = re.compile(r"[(\[]?([-–—]*|шт\.?|pcs\.?|teeth|зуб\w*\.?|о\.\s?е\.?)[)\]]?", re.IGNORECASE)


def _is_units(row: list[str]) -> bool:
    cells = [cell.strip("[]") for cell in row if not _NO_UNIT.fullmatch(cell)]
    if len(row) < 2 or any(re.match(r"[-+]?[\d.,]+(?![\d.,]*/)", cell) for cell in cells):
        return False
    return all(map(units.is_unit, cells[1:])) and (len(cells) > 1 or all(map(units.is_unit, cells)))
