"""Reads a saved notebook as data: its records, its code and its pictures. Nothing in it is ever run."""

import base64
import json
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from drivelab.classroom.uploads import FileProblem
from drivelab.course import LATEST_EDITION, find_lab
from drivelab.errors import InputError
from drivelab.marking import LabDefinition
from drivelab.marking.record import MIME_TYPE, NewerRecordError, Record
from drivelab.tables import tidy
from drivelab.text import decode
from drivelab.version import __version__

MOST_FIGURES, MOST_FIGURE_BYTES = 40, 20_000_000
MOST_RECORDS = 20_000
LONGEST_CELL = 20_000

_OUR_PICTURE = re.compile(r'<img src="data:image/png;base64,([^"]*)"')  # saved as HTML, for its alt text
_PICTURES = {"image/png": b"\x89PNG\r\n\x1a\n", "image/jpeg": b"\xff\xd8\xff"}


@dataclass
class Extract:
    """All that grading needs of a notebook, as JSON data. The records stand as they were found."""

    lab: str = ""
    student: str = ""  # whom it was handed out to
    code: list[str] = field(default_factory=list)
    records: list[tuple[Any, int]] = field(default_factory=list)  # each with its cell's place in `code`
    stopped: bool = False  # a cell ended in an error


@dataclass
class Notebook:
    """`records` are in the order in which they were made, each with the code of its cell."""

    lab: LabDefinition | None = None
    claims: list[str] = field(default_factory=list)  # the ids in it, the commonest first
    records: list[tuple[Record, str]] = field(default_factory=list)
    malformed: int = 0
    code: list[str] = field(default_factory=list)
    stopped: bool = False


def extract(data: bytes, name: str) -> tuple[Extract, list[str]]:
    """Also returns the figures, as data URLs that are encoded afresh."""
    other_kind = FileProblem("not-a-notebook", "hand in the .ipynb file itself")
    if b"{" not in data[:200] and (data.strip() or not name.lower().endswith(".ipynb")):
        raise other_kind
    try:
        content = json.loads(decode(data, name)[0].lstrip("\ufeff"))
    except (RecursionError, ValueError):
        damaged = FileProblem("unreadable", "it is cut short or damaged")
        raise (damaged if name.lower().endswith(".ipynb") else other_kind) from None
    if not isinstance(_get(content, "cells"), list):
        raise other_kind
    ours = _get(content, "metadata", "drivelab")
    found, figures = Extract(_text(_get(ours, "lab"))[:200], _text(_get(ours, "student"))[:200]), list[str]()
    for cell in content["cells"]:
        _read_cell(found, figures, cell)
    return found, figures


def _read_cell(found: Extract, figures: list[str], cell: Any) -> None:
    if _get(cell, "cell_type") == "code":
        found.code.append(_text(_get(cell, "source"))[:LONGEST_CELL])
    outputs, attachments = _get(cell, "outputs"), _get(cell, "attachments")
    outputs = outputs if isinstance(outputs, list) else []
    found.stopped |= any(_get(each, "output_type") == "error" for each in outputs)
    bundles = [_get(each, "data") for each in outputs]
    ours = _text(_get(cell, "id")).startswith(("scheme", "example"))  # the same pictures in every notebook
    for bundle in [*bundles, *(attachments.values() if isinstance(attachments, dict) else ())]:
        if not isinstance(bundle, dict):
            continue
        if MIME_TYPE in bundle:
            if len(found.records) == MOST_RECORDS:
                raise FileProblem("too-large", f"it holds over {MOST_RECORDS:,} answers")
            found.records.append((bundle[MIME_TYPE], len(found.code) - 1))
        elif not ours and "drivelab-still" not in _text(bundle.get("text/html"))[:40]:
            _read_figure(figures, bundle)


def read_notebook(found: Extract) -> Notebook:
    notebook = Notebook(code=found.code, stopped=found.stopped)
    for data, place in found.records:
        _read_record(notebook, data, found.code[place] if place >= 0 else "")
    notebook.records.sort(key=lambda each: each[0].made)
    records = [record for record, _ in notebook.records]
    typed = Counter(record.student[:200] for record in reversed(records))
    claims = (tidy(each) for each in (*(text for text, _ in typed.most_common(20)), found.student))
    notebook.claims = list(dict.fromkeys(filter(None, claims)))
    answered = {(each.lab, each.edition, each.question) for each in records if each.given is not None}
    labs = Counter(sorted(each[:2] for each in answered)) or Counter(
        (each.lab, each.edition) for each in records
    )
    try:
        notebook.lab = find_lab(*labs.most_common(1)[0][0]) if labs else find_lab(found.lab)
    except InputError:
        notebook.lab = None
    return notebook


def _read_record(notebook: Notebook, data: Any, source: str) -> None:
    try:
        record = Record.from_json(data)
        try:
            find_lab(record.lab, record.edition).question(record.question)
        except InputError:
            ours = record.release == __version__ and record.edition <= LATEST_EDITION
            raise (InputError if record.edited or ours else NewerRecordError) from None
        notebook.records.append((record, source))
    except NewerRecordError:
        raise FileProblem("newer-release", "upgrade drivelab, then grade again") from None
    except InputError:
        notebook.malformed += 1


def _read_figure(figures: list[str], bundle: dict[str, Any]) -> None:
    if embedded := _OUR_PICTURE.match(_text(bundle.get("text/html"))):
        bundle = {"image/png": embedded[1]} | bundle
    for kind, signature in _PICTURES.items():
        text = _text(bundle.get(kind))
        if not text or len(figures) == MOST_FIGURES or len(text) + sum(map(len, figures)) > MOST_FIGURE_BYTES:
            continue
        try:
            picture = base64.b64decode(text)
        except ValueError:
            continue
        if picture.startswith(signature):
            figures.append(f"data:{kind};base64,{base64.b64encode(picture).decode()}")
            return


def _get(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _text(value: Any) -> str:
    """A notebook stores text as one string or as a list of lines."""
    if isinstance(value, list):
        return "".join(each for each in value if isinstance(each, str))
    return value if isinstance(value, str) else ""
