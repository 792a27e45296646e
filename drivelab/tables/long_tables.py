"""Tables of numbers that are too long for a grid. Their head is read as one, and the rest streams past."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivelab.errors import InputError
from drivelab.tables.files import read_csv
from drivelab.tables.grid import Grid, tidy
from drivelab.tables.table import Table
from drivelab.tables.workbooks import is_workbook, open_sheets, row_texts
from drivelab.text import decode, read_bytes

MOST_BYTES, MOST_ROWS, MOST_VALUES = 200_000_000, 2_000_000, 20_000_000
HEAD_ROWS, _CHUNK = 300, 20_000

Rows = Iterator[tuple[int, list[str]]]


def open_long(path: str | Path) -> tuple[Grid, Rows]:
    """The first rows of a CSV file or of a workbook's first visible sheet, and then every row by its line."""
    data = read_bytes(path, MOST_BYTES)
    name = Path(path).name
    if is_workbook(name, data):
        rows = _sheet_rows(name, data)
        head = list(islice(rows, HEAD_ROWS))
        return Grid(name, head), enumerate(chain(head, rows), 1)
    text, encoding = decode(data, name, strict=True)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS + HEAD_ROWS:
        raise _too_long(name)
    grid = read_csv(name, "".join(text[:1_000_000].splitlines(keepends=True)[:HEAD_ROWS]).encode())
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, "replace", newline="")
    return grid, enumerate(csv.reader(lines, delimiter=grid.separator, skipinitialspace=True), 1)


def _too_long(name: str) -> InputError:
    return InputError(f"{name} has more than {MOST_ROWS:,} rows or {MOST_VALUES:,} values.")


def _sheet_rows(name: str, data: bytes) -> Iterator[list[str]]:
    with open_sheets(name, data, 5 * MOST_BYTES) as sheets:
        for sheet in (each for each in sheets if each.sheet_state == "visible"):
            if any(map(any, sheet.iter_rows(max_row=HEAD_ROWS, values_only=True))):
                yield from map(row_texts, sheet.iter_rows())
                return


def read_columns(table: Table, rows: Rows, names: Sequence[str]) -> NDArray[np.float64]:
    """From the table's first row to the end of `rows`: the line of each, then the numbers under each name."""
    first, chunks, count = min(table.rows), [], 0
    body = (each for each in rows if each[0] >= first)
    try:
        while chunk := dict(islice(body, _CHUNK)):
            count += len(chunk)
            if count > MOST_ROWS or count * len(names) > MOST_VALUES:
                raise _too_long(table.grid.name)
            plain = _plain_numbers(table, chunk, names)
            chunks.append(_cell_by_cell(table, chunk, names) if plain is None else plain)
    except csv.Error as error:
        raise InputError(f"{table.grid.name} cannot be read ({error}): look for a stray quote.") from None
    return np.hstack(chunks)


def _plain_numbers(
    table: Table, rows: dict[int, list[str]], names: Sequence[str]
) -> NDArray[np.float64] | None:
    """The quick way, for whole rows of bare numbers with one decimal mark. None leaves them to the careful way."""
    rows = {line: row for line, row in rows.items() if row}
    if any(any(row[len(table.header) :]) for row in rows.values()):
        return None
    try:
        text = "\n".join(row[table.columns[name].place] for name in names for row in rows.values())
        if "_" in text or ("," in text and ("." in text or table.grid.separator == ",")):
            return None
        numbers = np.array(text.replace(",", ".").split("\n"), float).reshape(len(names), len(rows))
    except (IndexError, ValueError):
        return None
    return np.vstack([list(rows), numbers]) if np.isfinite(numbers).all() else None


def _cell_by_cell(table: Table, rows: dict[int, list[str]], names: Sequence[str]) -> NDArray[np.float64]:
    tidied = {line: [tidy(cell).strip("\0\x1a") for cell in row] for line, row in rows.items()}
    part = replace(
        table, rows={line: row for line, row in tidied.items() if any(row) and row != table.header}
    )
    table.grid.require_fit(part.rows, len(table.header))
    numbers = [
        [line, *(part.number(line, name, part.columns[name].unit) for name in names)] for line in part.rows
    ]
    return np.array(numbers, float).reshape(-1, len(names) + 1).T
