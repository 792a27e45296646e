"""Moves staged files into a folder in such a way that a killed command leaves all of them there, or none.

The method is a write-ahead log. The moves are written down before the first is made, and the next command in the
folder makes any that remain. A staging folder without such a journal was never committed, and is deleted.
"""

import json
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from drivelab.errors import InputError
from drivelab.language import tr

STAGING_PREFIX = ".partial-"
ADDITION_SUFFIX = ".addition"  # of a staged file that is to be appended to the file of that name
_JOURNAL = ".journal.json"


@dataclass(frozen=True)
class Journal:
    """The steps of a commit, in their order. Every name is relative to the folder."""

    renames: dict[str, str]  # files that make way, with their new names
    deletions: list[str]
    arrivals: dict[str, str]  # each staged file, with the `stamp` of the file that it is to replace
    # Those arrivals that extend a file, each with the file's present size in bytes.
    appends: dict[str, int] = field(default_factory=dict)


def stamp(path: Path, offset: int = 0) -> str:
    """Return a text that changes whenever a file is saved. It is empty if there is no file.

    With an `offset`, it is the stamp that a file of that many bytes will have once this one is appended to it.
    """
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{offset + status.st_size} {status.st_mtime_ns}"


def stays_inside(name: str) -> bool:
    path = Path(name)
    return not path.anchor and ".." not in path.parts


def commit(folder: Path, staging: Path, journal: Journal) -> None:
    """Carry out a journal. It fails before its first step, and not halfway, if Excel holds a file open."""
    with _naming_open_files():
        for name in (*journal.renames, *journal.deletions, *journal.arrivals):
            if (folder / name).is_file():
                (folder / name).open("ab").close()
    draft = staging / f"{_JOURNAL}.draft"
    draft.write_text(json.dumps(asdict(journal)), encoding="utf-8")
    with _uninterrupted():
        draft.replace(staging / _JOURNAL)
        _carry_out(folder, staging, journal)


def discard(staging: Path) -> None:
    """Delete a staging folder, unless it holds a commit that has yet to be finished."""
    if not (staging / _JOURNAL).exists():
        shutil.rmtree(staging, ignore_errors=True)


def recover(folder: Path) -> None:
    """Finish or discard the work of commands that were killed. The caller holds the folder's lock."""
    for staging in folder.glob(f"{STAGING_PREFIX}*"):
        if (staging / _JOURNAL).is_file():
            _carry_out(folder, staging, _read_journal(staging))
        discard(staging)


def _read_journal(staging: Path) -> Journal:
    with suppress(AttributeError, TypeError, ValueError):
        journal = Journal(**json.loads((staging / _JOURNAL).read_bytes()))
        names = (*journal.renames, *journal.renames.values(), *journal.deletions, *journal.arrivals)
        if all(map(stays_inside, names)) and journal.appends.keys() <= journal.arrivals.keys():
            return journal
    raise InputError(
        tr("{folder} is damaged. Delete it, and repeat the command that was interrupted.", folder=staging)
    )


def _carry_out(folder: Path, staging: Path, journal: Journal) -> None:
    """Every step may be repeated, and none replaces a file that was saved after the journal was written."""
    with _naming_open_files():
        for name, new_name in journal.renames.items():
            if (folder / name).exists() and not (folder / new_name).exists():
                (folder / new_name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).rename(folder / new_name)
        for name in journal.deletions:
            (folder / name).unlink(missing_ok=True)
        for subfolder in {(folder / name).parent for name in journal.deletions} - {folder}:
            with suppress(OSError):  # it is not empty
                subfolder.rmdir()
        for name, expected in journal.arrivals.items():
            if name in journal.appends:
                _append(folder / name, staging / name, journal.appends[name], expected)
            if (staging / name).exists() and stamp(folder / name) in ("", expected):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).replace(folder / name)
    (staging / _JOURNAL).unlink()


def _append(file: Path, staged: Path, size: int, expected_stamp: str) -> None:
    """Take a file into the staging folder and extend it there, so that it is never in its place half written."""
    addition = staged.with_name(staged.name + ADDITION_SUFFIX)
    if not addition.exists():
        return
    if stamp(file) == expected_stamp:
        file.replace(staged)
    if staged.exists():
        with staged.open("r+b") as extended:
            extended.seek(size)  # A command that was killed may have written a part of the addition.
            extended.write(addition.read_bytes())
        status = addition.stat()
        os.utime(staged, ns=(status.st_atime_ns, status.st_mtime_ns))
    addition.unlink()


@contextmanager
def _naming_open_files() -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        if file := error.filename2 or error.filename:
            raise InputError(
                tr(
                    "{file} cannot be replaced, because it is open in another program, such as Excel, or is "
                    "read-only. Close the file, and try again.",
                    file=file,
                )
            ) from None
        raise InputError(
            tr(
                "A file cannot be replaced, because it is open in another program, such as Excel, or is read-only. "
                "Close the file, and try again."
            )
        ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl+C and requests to terminate. Python lets only the main thread set a signal's handler."""
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        handlers = {
            number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)
        }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
