"""The cells of a CSV file or of one sheet of a workbook, as text that has not been interpreted yet.

Throughout this package, a line is a row's number as the user sees it, counted from 1. Columns are indexed from 0.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from drivelab.errors import InputError
from drivelab.language import tr

MAX_ROWS = 50_000
MAX_COLUMNS = 1000

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose value was not saved
# A number such as 1,400 or 1.400, whose mark may be a decimal mark or may group thousands.
AMBIGUOUS_NUMBER = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")

_SPREADSHEET_ERROR = re.compile(r"#(N/A|Н/Д|NV|DIV/0!|ДЕЛ/0!|[A-ZА-Я]{3,12}[!?])|Err:\d{3}")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
# Exports write ="007" or '007 to keep a spreadsheet from reading a cell as a number or a formula.
_TEXT_ESCAPE = re.compile(r"""^="(.*)"$|^'(?=[-=+@\d])""")


@dataclass(frozen=True)
class Grid:
    """The cells exactly as they were read, with the details needed to write the file back in the same form."""

    name: str  # the file and, if it has several, the sheet, for messages
    rows: list[list[str]]
    encoding: str = ""  # empty for a workbook
    separator: str = ","
    newline: str = "\r\n"
    preamble: str = ""  # a byte-order mark and Excel's "sep=" line, if the file has them
    sheet: str = ""
    hidden: bool = False
    hidden_lines: frozenset[int] = frozenset()
    merged: tuple[tuple[int, int, int], ...] = ()  # vertically merged cells: column, first line, last line
    percentages: frozenset[tuple[int, int]] = (
        frozenset()
    )  # line and column of each 0.88 that is shown as 88 %

    @property
    def first_line(self) -> int:
        """The line of the first row. It is 2 if a "sep=" line stands before it."""
        return 1 + self.preamble.lower().count("sep=")

    @cached_property
    def lines(self) -> dict[int, list[str]]:
        """The rows that are not empty, with their cells tidied, by their line in the file."""
        lines = {}
        tidied = cache(tidy)  # Long texts recur, as a question and its guide do in every row of marks.csv.
        for line, row in enumerate(self.rows, self.first_line):
            cells = [tidied(cell) for cell in row]
            if any(cells):
                lines[line] = cells
        return lines

    def raw(self, line: int, column: int) -> str:
        """Return a cell with its spaces and line breaks, or "" if its row ends before it."""
        return cell_at(self.rows[line - self.first_line], column)

    def refuse_extra_cells(self, rows: Mapping[int, list[str]], width: int) -> None:
        """Refuse a CSV row with more than `width` cells, because a stray separator has shifted its values."""
        if not self.encoding:  # a workbook has no separators
            return
        for line, row in rows.items():
            if any(row[width:]):
                raise too_many_cells(self.name, line, self.separator)


def too_many_cells(file: str, line: int, separator: str) -> InputError:
    """Make the error for a row whose values a stray separator has shifted."""
    return InputError(
        tr(
            "{file}, line {line}: more cells than headings were found. Look for an extra {separator!r} "
            "in this line.",
            file=file,
            line=line,
            separator=separator,
        )
    )


def error_in_cell(file: str, line: int, column: str, problem: str) -> InputError:
    """Make the error for one cell. The `problem` is a whole sentence."""
    return InputError(
        tr(
            "{file}, line {line}, column {column}: {problem}",
            file=file,
            line=line,
            column=column,
            problem=problem,
        )
    )


def cell_at(row: list[str], column: int) -> str:
    """Return a cell of a row, or "" if the row ends before it."""
    return row[column] if column < len(row) else ""


def tidy(cell: str) -> str:
    """Remove invisible characters, extra spaces, and the escapes that make a spreadsheet treat a cell as text."""
    visible = _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))
    return _TEXT_ESCAPE.sub(r"\1", " ".join(visible.split()))


def cell_error(cell: str) -> str:
    """Say what is wrong with a cell that holds a spreadsheet's error or an unsaved formula. Otherwise return ""."""
    if cell == UNCALCULATED:
        return tr("Its formula has no saved value. Open the workbook in a spreadsheet program, and save it.")
    if _SPREADSHEET_ERROR.fullmatch(cell):
        return tr("The cell holds the error {error}.", error=cell)
    return ""
