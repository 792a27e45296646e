"""The sheets of an xlsx file."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any
from xml.etree.ElementTree import iterparse

from drivelab.errors import InputError
from drivelab.tables.grid import MOST_ROWS, THOUSANDS, UNCALCULATED, Grid


def is_workbook(name: str, data: bytes) -> bool:
    """Whether a file is xlsx and not text. Excel's older format is refused."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted Excel file: save it as xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


@contextmanager
def open_sheets(name: str, data: bytes, most_bytes: int) -> Iterator[list[Any]]:
    """openpyxl's sheets, which it reads as they are used. Damage found within the block is an InputError."""
    import openpyxl

    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()) > most_bytes:
            raise InputError(f"{name} unpacks to more than {most_bytes // 10**6} MB.")
        with warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        yield sheets
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{name} cannot be read as a workbook: save it as xlsx or CSV.") from None


def read_workbook(name: str, data: bytes, most_bytes: int) -> list[Grid]:
    """Every sheet. It stops soon after `MOST_ROWS` rows in all, for the caller to refuse."""
    grids, room = [], MOST_ROWS + 1
    with open_sheets(name, data, most_bytes) as sheets, warnings.catch_warnings(action="ignore"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        for sheet in sheets:
            label = f"{name}, sheet {sheet.title}" if len(sheets) > 1 else name
            grids.append(_read_sheet(label, sheet, archive, room))
            if (room := room - len(grids[-1].rows)) <= 0:
                break
    return grids


def _read_sheet(name: str, sheet: Any, archive: zipfile.ZipFile, most_rows: int) -> Grid:
    """openpyxl streams only values, so hidden rows, merged cells and bare formulas come from the sheet's XML."""
    from openpyxl.utils.cell import coordinate_to_tuple

    rows = [row_texts(row) for row in islice(sheet.iter_rows(), most_rows)]
    if len(rows) == most_rows:
        return Grid(name, rows)
    hidden, merged = set(), []
    for _, element in iterparse(archive.open(sheet._worksheet_path)):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and element.find("{*}f") is not None:
            if not element.findtext("{*}v") and element.get("t") != "str":
                line, column = coordinate_to_tuple(element.attrib["r"])
                row = rows[line - 1]
                row += [""] * (column - len(row))
                row[column - 1] = UNCALCULATED
        elif tag == "row":
            if element.get("hidden") in ("1", "true"):
                hidden.add(int(element.attrib["r"]))
            element.clear()
        elif tag == "mergeCell":
            (first, left), (last, right) = map(coordinate_to_tuple, element.attrib["ref"].split(":"))
            if left == right:
                merged.append((left - 1, first, min(last, len(rows))))
    return Grid(
        name,
        rows,
        sheet=sheet.title,
        hidden=sheet.sheet_state != "visible",
        hidden_lines=frozenset(hidden),
        merged=tuple(merged),
    )


def row_texts(row: Sequence[Any]) -> list[str]:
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
    return f"{value:.15e}" if THOUSANDS.fullmatch(repr(value)) else repr(value)
