"""The cells of a CSV file, or of one sheet of a workbook, before anything is made of them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from drivelab.errors import InputError

MOST_ROWS = 50_000
MOST_COLUMNS = 1000

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose value was not saved
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")

_ERROR = re.compile(r"#(N/A|Н/Д|NV|DIV/0!|ДЕЛ/0!|[A-ZА-Я]{3,12}[!?])|Err:\d{3}")


@dataclass(frozen=True)
class Grid:
    """The cells as they stand, and what it takes to write them back the same way."""

    name: str
    rows: list[list[str]]
    encoding: str = ""  # none for xlsx
    separator: str = ","
    newline: str = "\r\n"
    preamble: str = ""  # a byte-order mark, and Excel's "sep=" line
    sheet: str = ""
    hidden: bool = False
    hidden_lines: frozenset[int] = frozenset()
    merged: tuple[tuple[int, int, int], ...] = ()  # cells merged downwards: place, first line, last line

    @property
    def first_line(self) -> int:
        return 1 + self.preamble.lower().count("sep=")

    @cached_property
    def lines(self) -> dict[int, list[str]]:
        """The rows that hold anything, tidied, by their line in the file."""
        tidied = ((line, [tidy(cell) for cell in row]) for line, row in enumerate(self.rows, self.first_line))
        return {line: row for line, row in tidied if any(row)}

    def raw(self, line: int, place: int) -> str:
        """A cell with its spaces and line breaks, or "" if its row ends before it."""
        row = self.rows[line - self.first_line]
        return row[place] if place < len(row) else ""

    def require_fit(self, rows: Mapping[int, list[str]], width: int) -> None:
        """Refuse a CSV row with more cells than headings: a stray separator has shifted its values."""
        for line, row in rows.items():
            if self.encoding and any(row[width:]):
                raise InputError(
                    f"{self.name}, line {line}: more cells than headings. Is a {self.separator!r} astray?"
                )


def tidy(cell: str) -> str:
    """A cell without what cannot be seen, and without the wrappings that keep a spreadsheet off it."""
    text = " ".join(
        re.sub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]", "", unicodedata.normalize("NFC", cell)).split()
    )
    return re.sub(r"""^="(.*)"$|^'(?=[-=+@\d])""", r"\1", text)


def fault_in(cell: str) -> str:
    """Why a cell holds no value though it is not empty, or ""."""
    if cell == UNCALCULATED:
        return "its formula has no saved value. Open the workbook in a spreadsheet program, and save it."
    return f"it holds the error {cell}." if _ERROR.fullmatch(cell) else ""
