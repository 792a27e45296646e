"""Decodes users' files whatever their encoding, and normalises words so that different spellings compare equal.

A byte-order mark settles the encoding. Without one, many zero bytes mean UTF-16, and otherwise UTF-8 is tried. If
that fails, the file is in a legacy code page. Its non-ASCII words are then decoded in every likely code page, and
the one that makes them look most like Russian or Western European words is chosen. A general-purpose detector
needs more text than the few names in a class list.
"""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from drivelab.errors import InputError
from drivelab.language import tr

END_OF_FILE_PADDING = "\0\x1a"  # loggers and DOS programs leave these after the text

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# A rare code page must win by a clear margin, since КПД in cp1251 looks like a word in KOI8-R too.
_CODE_PAGE_PENALTIES = {"cp1251": 0, "cp1252": 0, "cp866": 1, "koi8-r": 3, "mac-cyrillic": 1, "mac-roman": 1}
_COMMON_SYMBOLS = "№·°²³«»–—’“”…"
_COMMON_RUSSIAN_LETTERS = "оеаинтсрвлкм"
_CYRILLIC_WORD = re.compile("(?![ьъЬЪ])[а-яёА-ЯЁіїєўІЇЄЎ]+")
_LATIN_WORD = re.compile("[A-Za-zÀ-ÿŠšŽžŒœ]+")
_LOOKALIKE_LETTERS = str.maketrans("авсенкмортхуё", "abcehkmoptxye")


def read_bytes(path: str | Path, max_bytes: int) -> bytes:
    """Read a file. One that is missing, unreadable or larger than `max_bytes` raises an InputError."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(tr("{file} cannot be read: {cause}.", file=path, cause=error.strerror)) from None
    except TypeError:
        raise InputError(tr("{path!r:.40} is not the name of a file.", path=path)) from None
    if len(data) > max_bytes:
        raise InputError(
            tr("{file} is larger than {limit} MB.", file=Path(path).name, limit=max_bytes // 10**6)
        )
    return data


def read_text(path: Path, max_bytes: int) -> str:
    """Read a text file in any encoding. The result has no byte-order mark, and has Unix line endings."""
    text, _ = decode(read_bytes(path, max_bytes), path.name)
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff"))


def decode(data: bytes, name: str, strict: bool = False) -> tuple[str, str]:
    """Return the text of the file `name`, with its byte-order mark if it has one, and its encoding.

    With `strict`, a file that fits none of the code pages well is refused. Otherwise it gets the best guess.
    """
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8" or data.startswith(codecs.BOM_UTF8):
            raise InputError(tr("{name} is not text, or is damaged.", name=name)) from None
        encoding = _guess_code_page(data, name, strict)
        text = data.decode(encoding, "replace")
    text = text.rstrip(END_OF_FILE_PADDING)
    if "\0" in text[:100_000] or text.startswith("%PDF"):
        raise InputError(tr("{name} is not a text file.", name=name))
    return text, encoding


def _unicode_encoding(data: bytes) -> str:
    """Return the encoding that the data have if they are Unicode."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) <= len(head) / 20:
        return "utf-8"
    # In UTF-16, the high byte of every ASCII character is zero.
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _guess_code_page(data: bytes, name: str, strict: bool) -> str:
    non_ascii_words = re.findall(rb"[A-Za-z0-9]{0,9}[\x80-\xff][A-Za-z\x80-\xff]*", data[:200_000])
    sample = b" ".join(non_ascii_words)[:5000]
    scores = {page: _plausibility(sample.decode(page, "replace")) for page in _CODE_PAGE_PENALTIES}
    best_page = max(scores, key=lambda page: scores[page] - _CODE_PAGE_PENALTIES[page])
    if strict:
        letter_count = len(
            re.findall(f"[^\0-\x7f{_COMMON_SYMBOLS}\xa0]", sample.decode(best_page, "replace"))
        )
        implausible = letter_count > 3 and scores[best_page] < 0.7 * letter_count
        if implausible or _is_partly_utf8(sample):
            raise InputError(
                tr(
                    "The encoding of {file} cannot be determined, or the file mixes two encodings. Open it, and "
                    "save it as UTF-8 or xlsx.",
                    file=name,
                )
            )
    return best_page


def _is_partly_utf8(sample: bytes) -> bool:
    """Tell whether most of the non-ASCII characters, but not all, are valid UTF-8."""
    text = sample.decode("utf-8", "replace")
    invalid_count = text.count("\ufffd")
    valid_count = len(re.findall("[^\0-\x7f\ufffd]", text))
    return invalid_count > 0 and valid_count > 2 * invalid_count


def _plausibility(sample: str) -> float:
    """Score how much some words look like Russian or Western European ones. A likely letter earns 1 or 2 points."""
    # A number sign is good evidence, and so is a motor's type that mixes the alphabets, such as 5АM112.
    score = 3.0 * len(re.findall(r"\B№|\d[АВМ]", sample))
    for word in re.findall(r"[^\W\d_²³]+", sample):
        non_ascii_count = sum(1 for letter in word if not letter.isascii())
        usual_case = word.islower() or word.istitle() or word.isupper()
        if _CYRILLIC_WORD.fullmatch(word):
            points = sum(2 if letter in _COMMON_RUSSIAN_LETTERS else 1 for letter in word.lower())
            score += points * (1 if usual_case else 0.4)
        elif _LATIN_WORD.fullmatch(word) and non_ascii_count <= len(word) / 2:
            score += non_ascii_count * (2 if usual_case else 0.2)
        else:
            score -= non_ascii_count / 2
    odd_symbols = re.findall(rf"[^\w\s{_COMMON_SYMBOLS}-]", sample)
    return score - len(odd_symbols)


@lru_cache(maxsize=4096)  # Every run compares the same names for each lab of the term.
def fold(text: str) -> str:
    """Make a loose key for comparing text: without case, spaces or punctuation other than #.

    Cyrillic letters that look like Latin ones become those, because people mix the two without noticing.
    """
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_LOOKALIKE_LETTERS)
    return "".join(letter for letter in plain if letter.isalnum() or letter == "#")


def exact(text: str) -> str:
    """Make a strict key for comparing text, which ignores only letter case and the spaces at either end."""
    return unicodedata.normalize("NFC", text).strip().casefold()


def spellings(text: str) -> list[str]:
    """Return the keys by which an id or a name is matched, from the strictest to the loosest.

    They are the text itself, its words in any order, and the folded text without leading zeros. A key starts with
    its level, so that only keys of the same level are equal.
    """
    words = [fold(word) for word in re.split(r"[\s,_]+", text)]
    in_any_order = " ".join(sorted(word for word in words if word))
    keys = [exact(text), in_any_order, fold(text).lstrip("0")]
    return [f"{level}:{key}" for level, key in enumerate(keys) if key]


def first_few(items: Sequence[str], most: int) -> str:
    """List the first `most` items for a message, as in "a, b and 3 more"."""
    listed = ", ".join(items[:most])
    if len(items) <= most:
        return listed
    return tr("{items} and {count} more", items=listed, count=len(items) - most)
