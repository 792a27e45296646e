"""Writes a set of files into a folder all at once, and never over anything that a person made or changed.

The files are first written to a staging folder, and are moved into place only when all of them are ready. A manifest
keeps the checksum of each file as it was written, which shows on the next run whether someone has changed it.
"""

import hashlib
import json
import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from drivelab.classroom.common import commits
from drivelab.classroom.common.locking import locked
from drivelab.language import tr

MANIFEST = ".drivelab-files.json"


def safe_name(text: str) -> str:
    """Return a file name for a user's text that is harmless on any system, and that no other text gets."""
    name = re.sub(r"[^\w@. -]", "_", text)[:50].strip(". -")
    reserved_on_windows = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\..*)?", name, re.IGNORECASE)
    if name and name == text and not reserved_on_windows:
        return name
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
    return f"{name.replace('.', '_')}-{digest}".lstrip("-")


@dataclass(frozen=True)
class _Append:
    """A file in the folder that is to be extended."""

    size: int  # at present, in bytes
    stamp: str  # at present
    checksum: int  # once it has been extended


class FileBatch:
    """Files on their way into a folder. They wait in `staging` until the batch is committed."""

    def __init__(self, folder: Path, staging: Path) -> None:
        self.folder = folder
        self.staging = staging
        self.notes: list[str] = []
        self._manifest = _read_manifest(folder)
        self._staged: dict[str, int | None] = {}  # the checksum of each file, or None if it is not tracked
        self._appended: dict[str, _Append] = {}
        self._archive_paths: dict[str, str] = {}
        self._kept: set[str] = set()
        self._watched: dict[str, bytes | None] = {}  # the content of each file when the watch began
        self._checksums: dict[tuple[str, str], int] = {}  # of the folder's files, by name and stamp

    def was_changed(self, name: str) -> bool:
        """Whether the folder has a file of this name that is not as we left it."""
        path = self.folder / name
        if not path.exists():
            return False
        if not path.is_file():
            return True
        version = (name, commits.stamp(path))
        if version not in self._checksums:
            self._checksums[version] = _checksum(path)
        return self._checksums[version] != self._manifest.get(name)

    def take_as_unchanged(self, name: str, stamp: str) -> None:
        """Spare a large file its checksum for as long as it has the `stamp` with which it was written."""
        if name in self._manifest:
            self._checksums[name, stamp] = self._manifest[name]

    def is_ours(self, name: str) -> bool:
        """Whether `path` leads to a tracked file that this batch has written, or that nobody has changed."""
        return self.path(name).is_file() and (name in self._staged or not self.was_changed(name))

    def keep(self, name: str) -> None:
        """Leave a tracked file in place, as if it had been written again with the same content."""
        self._kept.add(name)

    def watch(self, name: str) -> None:
        """Call this before reading a file that people edit. If it is saved meanwhile, the batch will not replace it."""
        self._watched[name] = _content(self.folder / name)

    def write(self, name: str, content: str | bytes | list[bytes] | Path, tracked: bool = True) -> None:
        """Stage a file, which may come in parts. A very large one is made in `staging`, and its path is given.

        A `tracked` file goes into the manifest, and a changed copy of it is kept under another name. Any other file
        is simply replaced, so the caller must already have merged the instructor's changes into it.
        """
        if isinstance(content, Path):
            content = content.replace(self.staging / name)
            self._staged[name] = _checksum(content) if tracked else None
            return
        data = content.encode(errors="replace") if isinstance(content, str) else content
        parts = data if isinstance(data, list) else [data]
        _write_parts(self.staging / name, parts)
        self._staged[name] = _checksum_of_parts(parts) if tracked else None

    def append(self, name: str, parts: list[bytes]) -> None:
        """Stage an addition to the end of a tracked file that nobody has changed. The file itself is not copied."""
        file = self.folder / name
        _write_parts(self._addition(name), parts)
        checksum = _checksum_of_parts(parts, self._manifest[name])
        self._appended[name] = _Append(file.stat().st_size, commits.stamp(file), checksum)

    def path(self, name: str) -> Path:
        """Return where the newest version of a file is at present: in the staging folder, or in its place."""
        return (self.staging if name in self._staged else self.folder) / name

    def paths(self, name: str) -> list[Path]:
        """Return the `path` of a file, and then that of anything that is to be appended to it."""
        return [self.path(name), self._addition(name)] if name in self._appended else [self.path(name)]

    def final_stamp(self, name: str) -> str:
        """Return the stamp that a file will have once the batch is committed."""
        if name in self._appended:
            return commits.stamp(self._addition(name), offset=self._appended[name].size)
        return commits.stamp(self.path(name))

    def archive(self, *untracked: str) -> Path:
        """Arrange for all tracked files, and these others, to move into a new subfolder. Return that folder."""
        archive = _first_unused(self.folder / f"earlier-{number}" for number in count(1))
        self._archive_paths = {name: f"{archive.name}/{name}" for name in (*self._manifest, *untracked)}
        return archive

    def commit(self, prune: tuple[str, ...]) -> None:
        """Move the files into place, and delete the stale ones whose names start with one of `prune`.

        A file is stale if we wrote it before, nobody has changed it, and it has not been written again.
        """
        tracked = {name: checksum for name, checksum in self._staged.items() if checksum is not None}
        tracked |= {name: append.checksum for name, append in self._appended.items()}
        renames = {name: new for name, new in self._archive_paths.items() if (self.folder / name).is_file()}
        for name in filter(self.was_changed, tracked):
            renames[name] = self._name_for_keeping(name)
        present = {*self._staged, *self._appended, *self._kept}
        not_rewritten = [name for name in self._manifest if name not in present]
        stale = [name for name in not_rewritten if name.startswith(prune) and not self.was_changed(name)]
        for name in stale:
            del self._manifest[name]
        self.write(MANIFEST, json.dumps(self._manifest | tracked), tracked=False)
        arrivals = {name: commits.stamp(self.folder / name) for name in self._staged}
        arrivals |= {name: append.stamp for name, append in self._appended.items()}
        appends = {name: append.size for name, append in self._appended.items()}
        for name, content in self._watched.items():
            if _content(self.folder / name) != content:
                arrivals.pop(name, None)
                self.notes.append(
                    tr(
                        "{name} was saved while this command was running. Your version is kept, but the results "
                        "do not include it yet. Grade again before you upload anything.",
                        name=name,
                    )
                )
        commits.commit(self.folder, self.staging, commits.Journal(renames, stale, arrivals, appends))

    def _addition(self, name: str) -> Path:
        return self.staging / (name + commits.ADDITION_SUFFIX)

    def _name_for_keeping(self, name: str) -> str:
        path = self.folder / name
        kept = _first_unused(path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
        self.notes.append(
            tr(
                "{name} was not as drivelab left it, so it is kept as {new_name}.",
                name=name,
                new_name=kept.name,
            )
        )
        return kept.relative_to(self.folder).as_posix()


@contextmanager
def writing(folder: Path, prune: tuple[str, ...] = ()) -> Iterator[FileBatch]:
    """Yield a batch that is committed if the block ends without an error. Otherwise the folder stays as it was."""
    with locked(folder):
        staging = Path(tempfile.mkdtemp(prefix=commits.STAGING_PREFIX, dir=folder))
        try:
            batch = FileBatch(folder, staging)
            yield batch
            batch.commit(prune)
        finally:
            commits.discard(staging)


def _write_parts(path: Path, parts: list[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines(parts)


def _checksum_of_parts(parts: list[bytes], checksum: int = 0) -> int:
    """Return the checksum of the parts, where they follow bytes that have the given `checksum`."""
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return checksum


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _read_manifest(folder: Path) -> dict[str, int]:
    """Names that lead out of the folder are dropped, since the files in a manifest may be moved or deleted."""
    try:
        checksums = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}
    return {name: checksum for name, checksum in checksums.items() if commits.stays_inside(name)}


def _first_unused(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not path.exists())
