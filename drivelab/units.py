"""A strict reader of "number unit", in front of Pint.

Pint converts, but never parses a user's text: it would read "1,5 kW" as 15 kW and "Nm" as a yarn count, and
it evaluates expressions. It also takes a hertz for one radian a second; here a hertz is one turn a second.
"""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from drivelab.errors import InputError

LONGEST_TEXT = 200

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐", "-") | dict.fromkeys("·⋅∙•×", "*"))
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
    (?: 10\^[({]?(?P<bare>[+-]?\d{1,3})[)}]?
      | (?: (?P<commas>\d{1,3}(?:,\d{3})+\.\d+ | \d{1,3}(?:,\d{3}){2,})
          | (?P<points>\d{1,3}(?:\.\d{3})+,\d+)
          | (?P<plain>(?:\d{1,3}(?:[ ']\d{3})+|\d+)(?:[.,]\d*)? | [.,]\d+) )
        (?: [eEеЕ](?P<exponent>[+-]?\d{1,3}) | \ ?[*xх]\ ?10\^[({]?(?P<power>[+-]?\d{1,3})[)}]? )?
    )(?![\d.,])\ ?(?P<unit>.*)""",
    re.VERBOSE,
)
_FACTOR = re.compile(r"(?P<name>[^\W\d]+|%|°|1)(?:\^?\(?(?P<power>-?[1-4])\)?)?")

# Spellings that Pint lacks or misreads, each with the units that it stands for.
_SPELLINGS = {
    "kgm": "kg m", "kgcm": "kg cm", "gcm": "g cm", "gmm": "g mm",
    "rev": "turn", "r": "turn", "RPM": "rpm", "hrs": "hour", "°": "degree", "%": "percent",
    "м": "m", "мм": "mm", "см": "cm", "мкм": "um", "нм": "nm", "км": "km",
    "г": "g", "мг": "mg", "кг": "kg", "т": "t", "кгм": "kg m", "гмм": "g mm",
    "с": "s", "c": "s", "сек": "s", "мс": "ms", "мин": "min", "ч": "hour", "час": "hour",
    "Н": "N", "мН": "mN", "кН": "kN", "МН": "MN", "кгс": "kgf",
    "Вт": "W", "мВт": "mW", "кВт": "kW", "МВт": "MW", "Дж": "J", "кДж": "kJ", "А": "A",
    "Па": "Pa", "кПа": "kPa", "МПа": "MPa", "ГПа": "GPa",
    "Гц": "Hz", "кГц": "kHz", "рад": "rad", "об": "turn", "град": "degree",
}  # fmt: skip
# A force run together with a length or a time, as in mNm, Ncm, Ns and кНм.
_SPELLINGS |= {
    force + rest: f"{_SPELLINGS.get(force, force)} {meaning}"
    for forces, rests in (("N mN kN MN", "m mm cm s ms"), ("Н мН кН МН", "м мм см с мс"))
    for force in forces.split()
    for rest, meaning in zip(rests.split(), ("m", "mm", "cm", "s", "m s"), strict=True)
}
_DECIBELS = ("db", "дб", "decibel")
_ANGLES = ("radian", "degree", "turn", "revolution", "revolutions_per_minute", "revolutions_per_second")
# The second try, for text in the wrong letter case. Where case is the meaning (mW, MW), there is none.
_ANY_CASE = {
    name.casefold(): _SPELLINGS.get(name, name)
    for name in [*_SPELLINGS, *"N kN W kW Hz kHz kg g t m mm cm s min h rad Pa kPa GPa J".split()]  # noqa: SIM905
    if not name.casefold().startswith(("mn", "мн", "мвт"))
}


def _tidy(text: str) -> str:
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text)
    return " ".join(unicodedata.normalize("NFKC", raised).translate(_SIGNS).replace("**", "^").split())


def _match_number(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(_tidy(text)) if len(text) <= LONGEST_TEXT else None


def split_quantity(text: str) -> tuple[float, str]:
    """The number at the start of `text`, and the rest. A lone comma is a decimal mark."""
    found = _match_number(text)
    if found is None:
        raise InputError(f"{text[:40]!r} is not a number with or without a unit.")
    if found["commas"]:
        digits = found["commas"].replace(",", "")
    elif found["points"]:
        digits = found["points"].replace(".", "").replace(",", ".")
    else:
        digits = re.sub("[ ']", "", found["plain"] or "1").replace(",", ".")
    number = float(f"{found['sign']}{digits}e{found['bare'] or found['exponent'] or found['power'] or 0}")
    if not math.isfinite(number):
        raise InputError(f"{text[:40]!r} is too large a number.")
    return number, found["unit"]


def comma_in_doubt(text: str) -> bool:
    """Whether the comma in text such as "1,690 W" could be a decimal mark or could group thousands."""
    found = _match_number(text)
    if found is None or found["exponent"] or found["power"]:
        return False
    return bool(re.fullmatch(r"[1-9]\d{0,2},\d{3}", found["plain"] or ""))


def read_quantity(text: str, unit: str) -> float:
    """The value of text such as "1,69 кВт" in `unit`. A bare number is taken to be in `unit` already."""
    number, typed = split_quantity(text)
    if typed.casefold() in _DECIBELS and unit in ("", "dB"):
        return number if unit else 10 ** (min(number, 6000) / 20)  # of an amplitude, as in a Bode plot
    return number * conversion(typed, unit) if typed else number


def from_pint(quantity: Any, unit: str) -> Any:
    """The magnitude in `unit` of a Pint quantity from any registry."""
    powers = dict(quantity.unit_items())
    if powers == {"decibel": 1}:
        return read_quantity(f"{quantity.magnitude} dB", unit)
    if all(power in range(-4, 5) for power in powers.values()) and (unit != "Hz" or len(powers) < 2):
        return quantity.magnitude * conversion("*".join(f"{name}^{n:g}" for name, n in powers.items()), unit)
    # A root leaves halves of units, as in √(N·m/rad / kg·m²). With no angle to count, 1/s is a hertz.
    turns = sum(power for name, power in powers.items() if name in _ANGLES or name.endswith("hertz"))
    target = _parse("1/s" if unit == "Hz" and turns <= 0 else unit)
    parts = [(_parse(name), power) for name, power in powers.items()]
    try:
        return quantity.magnitude * float(
            (math.prod(each**power for each, power in parts) / target).to("").magnitude
        )
    except (TypeError, ValueError):  # the bases of Pint's errors
        raise InputError(
            f"{f'{quantity.units:~}'[:60]!r} cannot be converted to {unit or 'a pure number'}."
        ) from None


def is_unit(text: str) -> bool:
    return bool(_readings(text)) or text.casefold() in _DECIBELS


@lru_cache(maxsize=512)
def conversion(typed: str, unit: str) -> float:
    """The factor that takes a number in the unit `typed` to `unit`; "" is a pure number."""
    if _tidy(typed) == _tidy(unit):
        return 1.0
    if len(typed) > LONGEST_TEXT:
        raise InputError(f"{typed[:40]!r} is not a known unit.")
    target = _parse(unit)
    if unit == "Hz" and re.fullmatch(r"1?/[sс]|[sс]\^?-1|second\^-1", _tidy(typed)):
        return 1.0
    readings = _readings(typed)
    for source in readings:
        if target is not None and source.dimensionality == target.dimensionality:
            return float((source / target).to("").magnitude)
    if not readings:
        raise InputError(f"{typed[:40]!r} is not a known unit.")
    raise InputError(f"{typed[:40] or 'A pure number'!r} cannot be converted to {unit or 'a pure number'}.")


def _readings(text: str) -> list[Any]:
    """The units that `text` may stand for: as it is typed, and in another letter case."""
    return [each for each in (_parse(text), _parse(text.casefold(), any_case=True)) if each is not None]


def _parse(text: str, any_case: bool = False) -> Any:
    """One of the unit `text` as a Pint quantity, or None. All that follows a slash divides."""
    registry, spellings = _registry(), _ANY_CASE if any_case else _SPELLINGS
    text = re.sub(r"^(1?/(min|мин)|(min|мин|minute)\^?-1)$", "rpm", _tidy(text).rstrip("."))
    text = re.sub(r"/ ?\(([^()/]+)/([^()/]+)\)$", r"/\1/\2^-1", text)  # N·m/(rad/s)
    result = registry.Quantity(1.0)
    if not text:
        return result
    for side, part in enumerate(text.split("/")):
        for word in re.split(r"[ *.]+|-(?=[^\W\d])", re.sub(r"^\((.*)\)$", r"\1", part.strip())):
            found = _FACTOR.fullmatch(word)
            if found is None or (found["name"] == "1" and (side or found["power"])):
                return None
            if found["name"] == "1":
                continue
            if any_case and found["name"] not in spellings:
                return None
            names = spellings.get(found["name"], found["name"]).split()
            powers = [1] * (len(names) - 1) + [int(found["power"] or 1)]
            for name, power in zip(names, powers, strict=True):
                try:
                    full_name = registry.get_name(name)
                    turn = math.tau if full_name.endswith("hertz") else 1.0
                    result = result * registry.Quantity(turn, full_name) ** (-power if side else power)
                except (AttributeError, TypeError, ValueError):  # the bases of Pint's errors
                    return None
    return result


@cache
def _registry() -> Any:
    import pint  # half a second, which plain numbers and grading never spend

    return pint.UnitRegistry()
