"""What a results folder remembers of the term, in term/.

It keeps what was handed in, and no marks or owners: those are worked out afresh on every run, so that a change to
the rules, the roster or marks.csv reaches every week alike.
"""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from drivelab.classroom.class_sheets import Row, Sheet
from drivelab.classroom.folders import Batch
from drivelab.classroom.notebooks import Extract
from drivelab.classroom.senders import Sender
from drivelab.classroom.uploads import FileProblem
from drivelab.errors import InputError
from drivelab.tables import by_aliases, find_table, read_grid
from drivelab.text import read_text

FORMAT = 1
FOLDER = "term"
INDEX = f"{FOLDER}/index.json"


@dataclass
class HandIn:
    """One file. A notebook's extract and figures are stored under its `digest`; another file has a `problem`."""

    path: str
    digest: str
    run: int  # the last that was given this file
    problem: tuple[str, str] | None = None  # a status, and its cause
    lab: str = ""  # what a file that does not say was probably meant for
    sender: Sender | None = None
    sheet: str = ""  # the digest of the gradebook that came with it


@dataclass(frozen=True)
class EarlierScore:
    """A score from before the folder kept its hand-ins. It cannot be marked again."""

    student: str
    name: str
    lab: str
    score: float
    max_score: float


@dataclass
class Term:
    runs: int = 0
    had_course: bool = False
    labs: list[str] = field(default_factory=list)  # those that --lab has named
    last_named: list[str] = field(default_factory=list)  # those that it named for the last download
    hand_ins: list[HandIn] = field(default_factory=list)
    sheets: dict[str, Sheet] = field(default_factory=dict)
    earlier: list[EarlierScore] = field(default_factory=list)
    counted: dict[str, str] = field(default_factory=dict)  # a digest of the answers, by student and lab
    overridden: dict[str, str] = field(default_factory=dict)  # the same, by the manual mark set on them

    @classmethod
    def load(cls, folder: Path) -> "Term":
        if not (folder / INDEX).exists():
            return cls(earlier=_earlier_scores(folder))
        text = read_text(folder / INDEX, 500_000_000)
        try:
            data = json.loads(text)
            if data.pop("format") > FORMAT:
                raise InputError(f"{folder} comes from a newer drivelab: upgrade to open it.")
            term = cls(**data)
            term.hand_ins = [_hand_in(each) for each in data["hand_ins"]]
            term.sheets = {digest: _sheet(each) for digest, each in data["sheets"].items()}
            term.earlier = [EarlierScore(**each) for each in data["earlier"]]
        except InputError:
            raise
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
            raise InputError(
                f"{folder / INDEX} is damaged. Restore it from a copy, or delete it and grade each download again."
            ) from None
        return term

    def save(self, batch: Batch) -> None:
        used = {each.sheet for each in self.hand_ins}
        self.sheets = {digest: sheet for digest, sheet in self.sheets.items() if digest in used}
        batch.write(INDEX, json.dumps({"format": FORMAT, **asdict(self)}), ours=False)

    def add(self, hand_ins: list[HandIn], sheet: Sheet | None) -> None:
        """A file that was here before keeps the gradebook that it came with, unless this run's knows it better."""
        known = {(each.path, each.digest): each for each in self.hand_ins}
        key = digest_of(repr(sheet).encode()) if sheet else ""
        if sheet:
            self.sheets[key] = sheet
        for new in hand_ins:
            old = known.pop((new.path, new.digest), new)
            before = self.sheets.get(old.sheet)
            if _knows(before, old.sender) and not _knows(sheet, old.sender):
                new.sender, new.sheet = old.sender, old.sheet
            else:
                new.sheet = key or old.sheet
            new.lab = new.lab or old.lab
        for old in (each for each in known.values() if not each.sheet):
            if sheet and old.sender and sheet.platform == old.sender.platform and sheet.row_of(old.sender):
                old.sheet = key
        self.hand_ins = [*known.values(), *hand_ins]


def _knows(sheet: Sheet | None, sender: Sender | None) -> bool:
    return bool(sheet and sender and (sheet.row_of(sender) or sheet.group_of(sender)))


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def store(batch: Batch, digest: str, extract: Extract, figures: list[str]) -> None:
    try:
        batch.write(f"{FOLDER}/{digest}.json", json.dumps(vars(extract)), ours=False)
    except RecursionError:
        raise FileProblem("unreadable", "it is nested too deeply") from None
    if figures:
        batch.write(f"{FOLDER}/{digest}.figures", "\n".join(figures), ours=False)


def stored_extract(batch: Batch, digest: str) -> Extract:
    try:
        return Extract(**json.loads(batch.path(f"{FOLDER}/{digest}.json").read_bytes()))
    except (OSError, RecursionError, TypeError, ValueError):
        raise FileProblem(
            "unreadable", f"its copy in {FOLDER}/ is gone or damaged: grade its download again"
        ) from None


def stored_figures(batch: Batch, digest: str) -> Path | None:
    path = batch.path(f"{FOLDER}/{digest}.figures")
    return path if path.is_file() else None


def _hand_in(data: dict[str, Any]) -> HandIn:
    if not re.fullmatch("[0-9a-f]*", data["digest"]):
        raise ValueError(data["digest"])
    sender = Sender(**data["sender"]) if data["sender"] else None
    return HandIn(**data | {"sender": sender, "problem": tuple(data["problem"] or ()) or None})


def _sheet(data: dict[str, Any]) -> Sheet:
    return Sheet(data["platform"], [Row(**each | {"ids": tuple(each["ids"])}) for each in data["rows"]])


def _earlier_scores(folder: Path) -> list[EarlierScore]:
    """The scores of a folder without an index: those of each earlier-N/ in turn, and then its own."""
    archives = [each for each in folder.glob("earlier-*") if each.name.removeprefix("earlier-").isdecimal()]
    archives.sort(key=lambda each: int(each.name.removeprefix("earlier-")))
    columns = ("student", "name", "lab", "score", "max_score")
    scores = {}
    for file in (each / "grades.csv" for each in (*archives, folder)):
        if not file.is_file():
            continue
        table = find_table(read_grid(file), by_aliases(dict.fromkeys(columns, ())))
        for line in table.rows if set(columns) <= set(table.columns) else ():
            student, name, lab, score, most = (table.text(line, each) for each in columns)
            if score and most:
                numbers = (table.number(line, each, "") for each in ("score", "max_score"))
                scores[student, lab] = EarlierScore(student, name, lab, *numbers)
    return list(scores.values())
