"""Opens a file as grids of cells."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

from drivelab.errors import InputError
from drivelab.tables.grid import MOST_COLUMNS, MOST_ROWS, Grid
from drivelab.tables.workbooks import is_workbook, read_workbook
from drivelab.text import decode, read_bytes

MOST_BYTES = 20_000_000


def read_grids(path: str | Path) -> list[Grid]:
    """A CSV file's one grid, or every sheet that holds anything. At least one of them is visible."""
    name, data = Path(path).name, read_bytes(path, MOST_BYTES)
    grids = read_workbook(name, data, 5 * MOST_BYTES) if is_workbook(name, data) else [read_csv(name, data)]
    rows = [row for grid in grids for row in grid.rows]
    if len(rows) > MOST_ROWS or any(len(row) > MOST_COLUMNS for row in rows):
        raise InputError(f"{name} has more than {MOST_ROWS} rows or {MOST_COLUMNS} columns.")
    grids = [grid for grid in grids if any(cell.strip() for row in grid.rows for cell in row)]
    if all(grid.hidden for grid in grids):
        raise InputError(f"{name} is empty.")
    return grids


def read_grid(path: str | Path) -> Grid:
    """A CSV file, or the first visible sheet that holds anything."""
    return next(grid for grid in read_grids(path) if not grid.hidden)


def read_csv(name: str, data: bytes) -> Grid:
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
