"""Users' files as text, whatever their encoding, and their words whatever their case or alphabet."""

import codecs
import re
import unicodedata
from pathlib import Path

from drivelab.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Each with its handicap: a rare one must be clearly the likelier, since КПД in cp1251 is a word in KOI8-R too.
_CODE_PAGES = {"cp1251": 0, "cp1252": 0, "cp866": 1, "koi8-r": 3, "mac-cyrillic": 1, "mac-roman": 1}
_LOOKALIKES = str.maketrans("авсенкмортхуё", "abcehkmoptxye")


def read_bytes(path: str | Path, most: int) -> bytes:
    """A file of at most `most` bytes."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except TypeError:
        raise InputError(f"{path!r:.40} is not the name of a file.") from None
    if len(data) > most:
        raise InputError(f"{Path(path).name} is larger than {most // 10**6} MB.")
    return data


def read_text(path: Path, most: int) -> str:
    return decode(read_bytes(path, most), path.name)[0].lstrip("\ufeff").replace("\r\n", "\n")


def decode(data: bytes, name: str) -> tuple[str, str]:
    """The text, with its byte-order mark if it has one, and its encoding."""
    encoding = next((each for mark, each in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2000].count(0) > len(data[:2000]) / 20:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8" or data.startswith(codecs.BOM_UTF8):
            raise InputError(f"{name} is not text, or is damaged.") from None
        sample = b" ".join(re.findall(rb"[A-Za-z]{0,9}[\x80-\xff][A-Za-z\x80-\xff]*", data[:200_000]))
        encoding = max(
            _CODE_PAGES, key=lambda each: _likeness(sample[:5000].decode(each, "replace")) - _CODE_PAGES[each]
        )
        text = data.decode(encoding, "replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text[:100_000] or text.startswith("%PDF"):
        raise InputError(f"{name} is not a text file.")
    return text, encoding


def _likeness(sample: str) -> float:
    """How much some words look like Russian or Western ones. A few names are too short for a general detector."""
    score = 2.0 * len(re.findall(r"\B№", sample))
    for word in re.findall(r"[^\W\d_]+", sample):
        foreign = [letter for letter in word if not letter.isascii()]
        cased = word.islower() or word.istitle()
        if re.fullmatch("(?![ьъЬЪ])[а-яёА-ЯЁіїєўІЇЄЎ]+", word):
            score += sum(1.0 + (letter in "оеаинтсрвлкм") for letter in word.lower()) * (1 if cased else 0.7)
        elif re.fullmatch("[A-Za-zÀ-ÿŠšŽžŒœ]+", word) and len(foreign) <= len(word) / 2:
            score += len(foreign) * (2 if cased or word.isupper() else 0.2)
        else:
            score -= len(foreign) / 2
    return score - len(re.findall(r"[^\w\s№·°²³«»–—’“”…-]", sample))


def fold(text: str) -> str:
    """Text without regard to case, spaces, punctuation, or Cyrillic letters that look like Latin ones."""
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_LOOKALIKES)
    return "".join(letter for letter in plain if letter.isalnum() or letter == "#")
