"""Reads a saved notebook as data: its records, its code and its pictures. Nothing in it is ever run."""

import base64
import binascii
import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from drivelab.classroom.uploads import FileProblem
from drivelab.course import find_lab
from drivelab.errors import InputError
from drivelab.marking import LabDefinition
from drivelab.marking.record import MIME_TYPE, NewerRecordError, Record
from drivelab.text import decode
from drivelab.version import __version__

MOST_FIGURES, MOST_FIGURE_BYTES = 40, 20_000_000
MOST_RECORDS = 20_000

_PICTURES = {"image/png": b"\x89PNG\r\n\x1a\n", "image/jpeg": b"\xff\xd8\xff"}


@dataclass
class Notebook:
    """`records` are in the order in which they were made, each with the code of its cell."""

    lab: LabDefinition | None = None
    student: str = ""  # whom it was handed out to
    records: list[tuple[Record, str]] = field(default_factory=list)
    malformed: int = 0
    code: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)  # data URLs, encoded afresh


def read_notebook(data: bytes, name: str) -> Notebook:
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
    notebook = Notebook(student=_text(_get(content, "metadata", "drivelab", "student"))[:200])
    for cell in content["cells"]:
        _read_cell(notebook, cell)
    notebook.records.sort(key=lambda each: each[0].made)
    answered = {(record.lab, record.question) for record, _ in notebook.records if record.given is not None}
    names = Counter(sorted(lab for lab, _ in answered)) or Counter(
        record.lab for record, _ in notebook.records
    )
    try:
        notebook.lab = find_lab(
            names.most_common(1)[0][0] if names else _get(content, "metadata", "drivelab", "lab")
        )
    except InputError:
        notebook.lab = None
    return notebook


def _read_cell(notebook: Notebook, cell: Any) -> None:
    source = _text(_get(cell, "source"))
    if _get(cell, "cell_type") == "code":
        notebook.code.append(source)
    outputs, attachments = _get(cell, "outputs"), _get(cell, "attachments")
    bundles = [_get(each, "data") for each in outputs] if isinstance(outputs, list) else []
    ours = _text(_get(cell, "id")).startswith(("scheme", "example"))  # the same pictures in every notebook
    for bundle in [*bundles, *(attachments.values() if isinstance(attachments, dict) else ())]:
        if not isinstance(bundle, dict):
            continue
        if MIME_TYPE in bundle:
            _read_record(notebook, bundle[MIME_TYPE], source)
        elif not ours and "drivelab-still" not in _text(bundle.get("text/html"))[:40]:
            _read_figure(notebook, bundle)


def _read_record(notebook: Notebook, data: Any, source: str) -> None:
    if len(notebook.records) + notebook.malformed >= MOST_RECORDS:
        raise FileProblem("too-large", f"it holds over {MOST_RECORDS:,} answers")
    try:
        record = Record.from_json(data)
        try:
            find_lab(record.lab).question(record.question)
        except InputError:
            raise (
                InputError if record.edited or record.release == __version__ else NewerRecordError
            ) from None
        notebook.records.append((record, source))
    except NewerRecordError:
        raise FileProblem("newer-release", "upgrade drivelab, then grade again") from None
    except InputError:
        notebook.malformed += 1


def _read_figure(notebook: Notebook, bundle: dict[str, Any]) -> None:
    for kind, signature in _PICTURES.items():
        text = _text(bundle.get(kind))
        if (
            not text
            or len(notebook.figures) == MOST_FIGURES
            or len(text) + sum(map(len, notebook.figures)) > MOST_FIGURE_BYTES
        ):
            continue
        try:
            picture = base64.b64decode(text)
        except (binascii.Error, ValueError):
            continue
        if picture.startswith(signature):
            notebook.figures.append(f"data:{kind};base64,{base64.b64encode(picture).decode()}")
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
