"""The diagnosis of a wrong answer as its record stores it, and how the grader checks it.

The words and the quoted lines are only shown, and move no mark. Follow-through is earned by a hash commitment: the
record holds digests of the value that the student's working gives once it is repaired. The grader computes the
digests of the values that it would accept, and compares them. So forging the digests takes a value that would have
earned the mark if it had been typed, and the record holds no code. The digests do not hide that value from anyone who
tries all the likely numbers.
"""

import hashlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import chain
from typing import Any, Self

from drivelab.errors import InputError
from drivelab.language import join_with_or, tr, translatable

# The limits of a stored diagnosis. One that is past any of them is malformed.
MAX_QUOTED_LINES = 3
MAX_SPANS = 6  # in one line
MAX_LINE_LENGTH = 200
MAX_NOTE_LENGTH = 400
MAX_DIGESTS = 100

DIGEST_LENGTH = 16
DIGEST_RESOLUTION = 0.001  # A number is rounded to this fraction of itself before it is hashed.

_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff]")
_MARK_STYLE = "background:#F0E442;color:black;text-decoration:underline"

KINDS = {
    "left-over-name": translatable("Use your own value in place of the one from the worked example."),
    "stale-value": translatable(
        "A cell above has changed since then. Run the cells again, from that cell down."
    ),
    "overwritten-name": translatable(
        "One name is used for two quantities. Give each quantity its own name, and run the cells again."
    ),
    "degrees": translatable("Check whether each angle must be in degrees or in radians."),
    "logarithm": translatable(
        "Check the base of each logarithm: `np.log` is the natural one, and `np.log10` is to base 10."
    ),
    "brackets": translatable("Check where the brackets belong."),
    "upside-down": translatable("Check what belongs in the numerator, and what belongs in the denominator."),
    "wrong-sign": translatable("Check the signs, and the brackets that they apply to."),
    "wrong-operator": translatable("Check how these quantities combine."),
    "wrong-order": translatable("Check the order of the values."),
    "wrong-name": translatable(
        "Check which quantity the formula needs, and how that quantity was calculated."
    ),
    "wrong-power": translatable("Check the exponents and the roots."),
    "wrong-function": translatable("Check which function the formula needs."),
    "wrong-item": translatable("Check which items are selected or counted."),
    "wrong-condition": translatable("Compare the condition with the text."),
    "wrong-number": translatable("Compare each number with the text or the table that it comes from."),
    "rounding": translatable("Check whether the value must be rounded here, and in which direction."),
    "one-too-many": translatable("Check whether each part belongs in the formula."),
    "missing-factor": translatable(
        "Check everything that multiplies or divides, including the quantities that you calculated earlier."
    ),
    "missing-term": translatable(
        "Look for a term or an item that is missing or wrong. Check the quantities that you "
        "calculated earlier too."
    ),
    "angle-conversion": translatable(
        "Check the conversions between revolutions and radians, and between minutes and seconds."
    ),
    "unit-conversion": translatable(
        "Check the units of the data and of the answer: mm or m, kW or W, per cent or a fraction."
    ),
    "mass-or-weight": translatable("Check which quantity is a mass and which is a weight."),
    "constant-factor": translatable(
        "Check the numerical factors in the formula, and whether one is missing."
    ),
    "wrong-units": translatable(
        "Check the units: both sides of a formula, and all terms of a sum, must have the same unit."
    ),
    "wrong-dependence": translatable("Compare your formula with the text, one quantity at a time."),
    "simulation-settings": translatable("Check the duration of the simulation and its number of points."),
    "model-part": translatable("Draw your model, and check its connections and the value of each part."),
    "log-too-short": translatable("Make a longer run, and repeat the measurement."),
    "rate-too-low": translatable("Record at a higher sample rate, and repeat the measurement."),
    "aliasing": translatable("A frequency above half the sample rate appears as a false, lower frequency."),
    "run-too-weak": translatable("Make a run with a stronger input, and repeat the measurement."),
    "run-too-strong": translatable("Make a run with a weaker input, and repeat the measurement."),
    "wrong-load": translatable("Make the run with the load that the text asks for."),
    "sweep-range": translatable(
        "A run shows only the frequencies that it excites. Change the frequency range, and repeat the run."
    ),
    "wrong-setting": translatable("Compare the settings of the run with the text, and repeat the run."),
    "wrong-run": translatable(
        "Check which record each line of your code uses, and make a new run if none is suitable."
    ),
    "whole-record": translatable("Plot the record, and select only the readings that the text asks for."),
    "wrong-stretch": translatable("Plot the record, and select the interval that the text asks for."),
    "offset-not-removed": translatable(
        "Take a reading while the true value is zero, and subtract it from the other readings."
    ),
    "offset-added": translatable("An offset is in every reading, so it must be subtracted, with its sign."),
    "noise": translatable(
        "Use a stronger input, more readings, or readings that are further above the noise."
    ),
    "rough-measurement": translatable(
        "Repeat the earlier measurement more carefully, and run the cells again from there."
    ),
    "earlier-answer": translatable("Correct the earlier answer first, and run the cells again from there."),
    "depends-on-the-run": translatable(
        "Compare your method with the one in the text, and look for a term or a step that you have left out."
    ),
    "frequency-axis": translatable(
        "Calculate the frequencies from the length of the transform and the sampling interval of this record."
    ),
    "mean-not-removed": translatable(
        "The mean appears in a spectrum as a peak at 0 Hz. Subtract the mean before the transform."
    ),
    "peak-for-rms": translatable(
        "For the RMS value, square the readings, take the mean of the squares, and then take the square root."
    ),
    "wrong-band": translatable("Plot the spectrum, and choose a frequency band that contains the peak."),
    "wrong-line": translatable("Check the calculation again, one step at a time."),
}
"""The advice for each kind of mistake, to be shown through `tr`. The kinds also serve as values of `Mark.slip`."""


@dataclass(frozen=True)
class QuotedLine:
    """A line of the student's code, and the start and end of each part of it that is marked."""

    text: str
    spans: tuple[tuple[int, int], ...] = ()

    def underline(self) -> str:
        """Return the carets to print under the line."""
        carets = ""
        for start, end in self.spans:
            carets = carets.ljust(start).ljust(end, "^")
        return carets.rstrip()

    def html(self) -> str:
        html, position = "", 0
        for start, end in self.spans:
            html += escape(self.text[position:start], quote=False)
            html += f'<mark style="{_MARK_STYLE}">{escape(self.text[start:end], quote=False)}</mark>'
            position = end
        return f"<code>{html}{escape(self.text[position:], quote=False)}</code>"


@dataclass(frozen=True)
class Diagnosis:
    """What was found in the working of an answer that is not right."""

    kind: str = ""  # one of KINDS, or empty if no particular mistake was found
    note: str = ""  # sentences in the student's language, which say what was found
    quoted_lines: tuple[QuotedLine, ...] = ()
    cause: str = ""  # a digest that is the same for all the answers that go back to one mistake
    value_digests: tuple[str, ...] = ()  # one for each number of the repaired answer
    overrules: bool = False  # whether a slip that the value suggests is a coincidence
    inherited: bool = False  # whether the mistake was first found for another answer

    @property
    def quotation(self) -> str:
        quotes = dict.fromkeys(f"`{line.text}`" for line in self.quoted_lines)
        return join_with_or(quotes) if quotes else ""

    @property
    def message(self) -> str:
        """The feedback, which is empty if no particular mistake was found."""
        if not self.kind:
            return ""
        place = [tr("Look at {lines}.", lines=self.quotation)] if self.quoted_lines else []
        return " ".join([*place, as_sentence(self.note), tr(KINDS[self.kind])])

    def to_json(self) -> dict[str, object]:
        """Return the stored form, whose keys are fixed by the record's format."""
        lines = [{"line": line.text, "spans": list(map(list, line.spans))} for line in self.quoted_lines]
        return {
            "kind": self.kind,
            "note": _storable_note(self.note),
            "places": lines,
            "cause": self.cause,
            "seal": list(self.value_digests),
            "overrules": self.overrules,
            "inherited": self.inherited,
        }

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read the stored form, or raise `InputError`. A kind that came with a later release is left out."""
        try:
            kind = _read_text(data["kind"], MAX_NOTE_LENGTH)
            digests = _read_list(data["seal"], MAX_DIGESTS)
            return cls(
                kind=kind if kind in KINDS else "",
                note=_read_text(data["note"], MAX_NOTE_LENGTH),
                quoted_lines=tuple(map(_read_quoted_line, _read_list(data["places"], MAX_QUOTED_LINES))),
                cause=_read_text(data["cause"], MAX_NOTE_LENGTH),
                value_digests=tuple(_read_text(digest, DIGEST_LENGTH) for digest in digests),
                overrules=data["overrules"] is True,
                inherited=data["inherited"] is True,
            )
        except (KeyError, TypeError, ValueError):
            raise InputError(tr("An answer record has a malformed 'reading'.")) from None

    def proves(
        self, question: str, given: object, expected: object, tolerance: float, zero: float = 0
    ) -> bool:
        """Whether the digests are those of the `expected` value, within the relative `tolerance`."""
        entries, salt = _entries(expected, zero), _salt(question, given, self.cause)
        if len(entries) != len(self.value_digests):
            return False
        for index, entry in enumerate(entries):
            acceptable = (_digest(f"{salt} {index} {rounded}") for rounded in _roundings(entry, tolerance))
            if self.value_digests[index] not in acceptable:
                return False
        return True


def value_digests(
    question: str, given: object, cause: str, repaired: object, zero: float = 0
) -> tuple[str, ...]:
    """Return the digests of a repaired answer. They are salted, so that they hold for this answer and cause only."""
    salt = _salt(question, given, cause)
    roundings = [next(_roundings(entry, 0)) for entry in _entries(repaired, zero)]
    return tuple(_digest(f"{salt} {index} {rounded}") for index, rounded in enumerate(roundings))


def cause_digest(*facts: object) -> str:
    """Return the `cause` of the mistake that these facts identify."""
    return _digest(repr(facts))


def storable_text(text: str, max_length: int) -> str:
    """Cut a text to length, and blank out the characters that a stored diagnosis may not hold."""
    return _UNPRINTABLE.sub(" ", text[:max_length])


def as_sentence(note: str) -> str:
    """Give a note its capital letter, which those of a lab's needs and of older records lack."""
    return note[:1].upper() + note[1:]


def _storable_note(note: str) -> str:
    """Keep as many whole sentences as a record may hold."""
    if len(note) > MAX_NOTE_LENGTH:
        sentences, _, _ = note[: MAX_NOTE_LENGTH + 1].rpartition(". ")
        note = f"{sentences}." if sentences else f"{note[: MAX_NOTE_LENGTH - 1]}…"
    return storable_text(note, MAX_NOTE_LENGTH)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:DIGEST_LENGTH]


def _salt(question: str, given: object, cause: str) -> str:
    written = [entry if isinstance(entry, str) else f"{entry + 0.0:.9g}" for entry in _entries(given, 0)]
    return f"{question} {written} {cause}"


def _entries(answer: Any, zero: float) -> list[float | str]:
    """Return the numbers and words of an answer. A number up to `zero` in size counts as 0."""
    if answer is None:
        return []
    if isinstance(answer, dict):  # It is a model's motion, and a signal counts as the sum of its magnitudes.
        signals = [answer[name] for name in sorted(answer)]
        return [sum(map(abs, signal)) if isinstance(signal, list) else signal for signal in signals]
    if isinstance(answer, list):  # A matrix is taken row by row.
        return list(chain.from_iterable(_entries(item, zero) for item in answer))
    return [answer if isinstance(answer, str) or abs(answer) > zero else 0]


def _roundings(entry: float | str, tolerance: float) -> Iterator[str]:
    """Yield an entry rounded on a logarithmic grid, and then its neighbours on that grid within the tolerance."""
    if isinstance(entry, str) or entry == 0:
        yield str(entry)
        return
    nearest = round(math.log(abs(entry)) / DIGEST_RESOLUTION)
    for offset in range(math.ceil(tolerance / DIGEST_RESOLUTION) + 1):
        yield f"{entry > 0} {nearest + offset}"
        yield f"{entry > 0} {nearest - offset}"


def _read_text(value: object, max_length: int) -> str:
    if type(value) is not str or len(value) > max_length or _UNPRINTABLE.search(value):
        raise ValueError
    return value


def _read_list(value: object, max_length: int) -> list[Any]:
    if type(value) is not list or len(value) > max_length:
        raise ValueError
    return value


def _read_quoted_line(data: Any) -> QuotedLine:
    text = _read_text(data["line"], MAX_LINE_LENGTH)
    if "`" in text:
        raise ValueError
    spans, position = [], 0
    for start, end in _read_list(data["spans"], MAX_SPANS):
        if type(start) is not int or type(end) is not int or not position <= start <= end <= len(text):
            raise ValueError
        spans.append((start, end))
        position = end
    return QuotedLine(text, tuple(spans))
