"""Tables for a spreadsheet, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from drivelab.tables import Grid

Cell = str | float | None

_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def inert(cell: Cell) -> str:
    """A cell as text that no spreadsheet takes for a formula, even one that splits it at a semicolon."""
    if not isinstance(cell, str):
        return "" if cell is None else f"{cell:.10g}"
    return re.sub(r"(^|;)(?= *[-=+@])", r"\1'", " ".join(_CONTROLS.sub(" ", cell).split()))


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """With the byte-order mark by which Excel knows UTF-8."""
    return as_saved(
        Grid("", [list(header), *([*map(inert, row)] for row in rows)], "utf-8", preamble="\ufeff")
    )


def as_saved(grid: Grid) -> bytes:
    """A grid in the encoding and dialect that it came in, or in UTF-8 if it has outgrown its code page."""
    text = io.StringIO()
    csv.writer(text, delimiter=grid.separator, lineterminator=grid.newline).writerows(grid.rows)
    try:
        return (grid.preamble + text.getvalue()).encode(grid.encoding)
    except UnicodeEncodeError:
        return (grid.preamble + text.getvalue()).encode("utf-8-sig")


def as_xlsx(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """For an Excel that would split a CSV file elsewhere, or drop the leading zeros of ids."""
    from openpyxl import Workbook

    book, file = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("grades")
    for row in [header, *rows]:
        sheet.append([inert(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(file)
    return file.getvalue()
