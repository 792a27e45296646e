"""Reads a file into grids of text cells, and detects the dialect of a CSV file."""

import csv
import io
import re
from itertools import chain, islice
from pathlib import Path

from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.tables.grid import MAX_COLUMNS, MAX_ROWS, Grid
from drivelab.tables.workbooks import is_workbook, read_workbook
from drivelab.text import decode, read_bytes

MAX_BYTES = 20_000_000

_SEPARATOR_SEARCH_LENGTH = 500_000  # characters
_SEPARATORS = ";\t,|"  # in order of preference
# Byte-order marks, and then the line "sep=;" by which a file may tell Excel its separator. Both are optional.
PREAMBLE = re.compile(r'\ufeff*(?:"?sep=(?P<separator>.)"?[;,\t]*(?:\r\n|\r|\n))?', re.IGNORECASE)


def read_grids(path: str | Path) -> list[Grid]:
    """Read the one grid of a CSV file, or every sheet of a workbook that is not empty. At least one is visible."""
    name = Path(path).name
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(name, data):
        grids = read_workbook(name, data, max_unpacked_bytes=5 * MAX_BYTES)
    else:
        grids = [read_csv(name, data)]
    rows = list(chain.from_iterable(grid.rows for grid in grids))
    if len(rows) > MAX_ROWS or any(len(row) > MAX_COLUMNS for row in rows):
        raise InputError(
            tr(
                "{file} has more than {rows} rows or {columns} columns.",
                file=name,
                rows=MAX_ROWS,
                columns=MAX_COLUMNS,
            )
        )
    grids = [grid for grid in grids if _has_content(grid)]
    if all(grid.hidden for grid in grids):
        raise InputError(tr("{file} is empty.", file=name))
    return grids


def read_grid(path: str | Path) -> Grid:
    """Read a CSV file, or the first visible sheet of a workbook that is not empty."""
    return next(grid for grid in read_grids(path) if not grid.hidden)


def _has_content(grid: Grid) -> bool:
    return any(cell.strip() for cell in chain.from_iterable(grid.rows))


def read_csv(name: str, data: bytes) -> Grid:
    """Parse the contents of the CSV file `name`. It stops one row past `MAX_ROWS`, for the caller to refuse."""
    text, encoding = decode(data, name, strict=True)
    preamble = PREAMBLE.match(text)
    assert preamble  # the pattern also matches nothing
    body = text[preamble.end() :]
    try:
        separator = preamble["separator"] or _detect_separator(body)
        rows = _parse_rows(body, separator, MAX_ROWS + 1)
        if rows and any("\n" in cell for cell in rows[-1]):
            # A quote that is never closed swallows the rest of the file. Only strict parsing reports that.
            _parse_rows(body, separator, MAX_ROWS + 1, strict=True)
    except csv.Error as error:
        raise InputError(
            tr(
                "{file} is not a table that can be read ({error}). Look for a stray quotation mark.",
                file=name,
                error=error,
            )
        ) from None
    first_newline = re.search("\r\n|\r|\n", body)
    newline = first_newline[0] if first_newline else "\r\n"
    return Grid(name, rows, encoding, separator, newline, preamble[0])


def _parse_rows(text: str, separator: str, max_rows: int, strict: bool = False) -> list[list[str]]:
    # A file typed by hand may have a space before an opening quote. Otherwise leading spaces belong to the cell.
    space_before_quote = f'{separator} "' in text
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=space_before_quote, strict=strict
    )
    return list(islice(reader, max_rows))


def _detect_separator(text: str) -> str:
    """Choose the separator that splits most of the first rows into the same number of cells.

    Decimal commas lose this vote, because the header has none.
    """
    beginning = text[:_SEPARATOR_SEARCH_LENGTH]
    best_separator, best_count = ",", 0
    for separator in _SEPARATORS:
        widths = [len(row) for row in _parse_rows(beginning, separator, 100) if len(row) > 1]
        count = max((widths.count(width) for width in widths), default=0)
        if count > best_count:
            best_separator, best_count = separator, count
    return best_separator
