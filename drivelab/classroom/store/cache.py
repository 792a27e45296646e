"""term/cache/: what earlier runs have worked out, so that a run does only the work that is new.

Every entry is a text under a key that spells out all that the text depends on. The whole cache also depends on the
package's own files. It holds nothing that cannot be worked out again, so it is no stored format: a file of it that is
missing, damaged or from another release is simply passed over.
"""

import hashlib
import sys
import zlib
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import drivelab
from drivelab.classroom.common.commits import stamp
from drivelab.classroom.common.folders import FileBatch
from drivelab.classroom.store.term import TERM_FOLDER, digest_of
from drivelab.installation import DATA

CACHE_FOLDER = f"{TERM_FOLDER}/cache"
_FILES = "files"  # the part that has the stamp and the key of each file of `write_file`
_SEPARATOR = "\0"


def release_digest() -> str:
    """Return a digest of the code, templates and catalogues, and of the versions of what they calculate with."""
    package = Path(drivelab.__file__).parent
    digest = hashlib.sha256(repr([sys.version, *map(version, ("numpy", "scipy", "pint"))]).encode())
    for folder, pattern in (
        (package, "**/*.py"),
        (package, "**/*.html"),
        (package, "**/*.po"),
        (DATA, "*.csv"),
    ):
        for file in sorted(folder.glob(pattern)):
            digest.update(file.relative_to(folder).as_posix().encode() + file.read_bytes())
    return digest.hexdigest()


RELEASE = release_digest()
"""Taken as the code is imported, since the files may be upgraded under a kernel that goes on with the old code."""


def key_of(*dependencies: object) -> str:
    """Return a key for plain data, whose `repr` shows all of it."""
    return digest_of(repr(dependencies).encode(errors="backslashreplace"))


class Cache:
    """The entries are kept in parts, such as one for each lab, and a part is rewritten only if it has changed."""

    def __init__(self, batch: FileBatch) -> None:
        self.release = RELEASE
        self._batch = batch
        self._stored: dict[str, dict[str, str]] = {}
        self._used: dict[str, dict[str, str]] = {}  # by this run; any other entry is dropped
        self.find(_FILES, "")  # so that a file which this run does not write is forgotten

    def find(self, part: str, key: str) -> str | None:
        if part not in self._stored:
            self._stored[part], self._used[part] = self._read(part), {}
        text = self._used[part].get(key, self._stored[part].get(key))
        if text is not None:
            self._used[part][key] = text
        return text

    def store(self, part: str, key: str, text: str) -> None:
        self.find(part, key)
        if _SEPARATOR not in text:
            self._used[part][key] = text

    def text(self, part: str, key: str, work_out: Callable[[], str]) -> str:
        """Return an entry, which is worked out only if it is missing."""
        text = self.find(part, key)
        if text is None:
            text = work_out()
            self.store(part, key, text)
        return text

    def write_file(self, name: str, key: str, work_out: Callable[[], list[bytes] | Path]) -> None:
        """Write a file into the folder, unless it is there already for this key."""
        if self.key_of_file(name) == key:
            self._batch.keep(name)
        else:
            self._batch.write(name, work_out())
        self.store(_FILES, name, f"{self._batch.final_stamp(name)} {key}")

    def append_to_file(self, name: str, key: str, parts: list[bytes]) -> None:
        """Extend a file for which `key_of_file` has found a key. The new `key` stands for the whole file."""
        self._batch.append(name, parts)
        self.store(_FILES, name, f"{self._batch.final_stamp(name)} {key}")

    def key_of_file(self, name: str) -> str | None:
        """Return the key for which a file in the folder was written, or None if it is gone or has been changed."""
        written_stamp, _, written_key = (self.find(_FILES, name) or "").rpartition(" ")
        if written_stamp and written_stamp == stamp(self._batch.folder / name):
            self._batch.take_as_unchanged(name, written_stamp)
        return written_key if written_key and self._batch.is_ours(name) else None

    def save(self) -> None:
        for part, entries in self._used.items():
            if entries != self._stored[part]:
                body = _SEPARATOR.join([*entries, *entries.values()]).encode(errors="surrogatepass")
                self._batch.write(f"{CACHE_FOLDER}/{part}", _heading(body) + b"\n" + body, tracked=False)

    def _read(self, part: str) -> dict[str, str]:
        try:
            heading, _, body = (self._batch.folder / CACHE_FOLDER / part).read_bytes().partition(b"\n")
        except OSError:
            return {}
        if heading != _heading(body) or not body:
            return {}
        texts = body.decode(errors="surrogatepass").split(_SEPARATOR)
        half = len(texts) // 2
        return dict(zip(texts[:half], texts[half:], strict=True))


def _heading(body: bytes) -> bytes:
    return f"{RELEASE} {zlib.crc32(body)}".encode()
