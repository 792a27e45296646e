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
    "Nm": "N m", "kNm": "kN m", "MNm": "MN m", "Nmm": "N mm", "Nms": "N m s", "kgm": "kg m", "gmm": "g mm",
    "rev": "turn", "r": "turn", "RPM": "rpm", "hrs": "hour", "°": "degree", "%": "percent",
    "м": "m", "мм": "mm", "см": "cm", "мкм": "um", "нм": "nm", "км": "km",
    "г": "g", "мг": "mg", "кг": "kg", "т": "t", "кгм": "kg m", "гмм": "g mm",
    "с": "s", "c": "s", "сек": "s", "мс": "ms", "мин": "min", "ч": "hour", "час": "hour",
    "Н": "N", "мН": "mN", "кН": "kN", "МН": "MN", "кгс": "kgf",
    "Нм": "N m", "кНм": "kN m", "МНм": "MN m", "Нмс": "N m s",
    "Вт": "W", "мВт": "mW", "кВт": "kW", "МВт": "MW", "Дж": "J", "кДж": "kJ", "А": "A",
    "Па": "Pa", "кПа": "kPa", "МПа": "MPa", "ГПа": "GPa",
    "Гц": "Hz", "кГц": "kHz", "рад": "rad", "об": "turn", "град": "degree",
}  # fmt: skip
# The second try, for text in the wrong letter case. Where case is the meaning (mW, MW), there is none.
_ANY_CASE = {
    name.casefold(): _SPELLINGS.get(name, name)
    for name in [*_SPELLINGS, *"N kN W kW Hz kHz kg g t m mm cm s min h rad Pa kPa GPa J".split()]  # noqa: SIM905
    if name.casefold() not in {"мн", "мвт"}
}


def _tidy(text: str) -> str:
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text)
    return " ".join(unicodedata.normalize("NFKC", raised).translate(_SIGNS).replace("**", "^").split())


def split_quantity(text: str) -> tuple[float, str]:
    """The number at the start of `text`, and the rest. A lone comma is a decimal mark."""
    found = _NUMBER.fullmatch(_tidy(text)) if len(text) <= LONGEST_TEXT else None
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


def read_quantity(text: str, unit: str) -> float:
    """The value of text such as "1,69 кВт" in `unit`. A bare number is taken to be in `unit` already."""
    number, typed = split_quantity(text)
    return number * conversion(typed, unit) if typed else number


def from_pint(quantity: Any, unit: str) -> Any:
    """The magnitude in `unit` of a Pint quantity from any registry."""
    typed = "*".join(f"{name}^{power:g}" for name, power in quantity.unit_items())
    return quantity.magnitude * conversion(typed, unit)


def is_unit(text: str) -> bool:
    known = _parse(text, _SPELLINGS), _parse(text.casefold(), _ANY_CASE, only_listed=True)
    return any(each is not None for each in known)


@lru_cache(maxsize=512)
def conversion(typed: str, unit: str) -> float:
    """The factor that takes a number in the unit `typed` to `unit`; "" is a pure number."""
    if _tidy(typed) == _tidy(unit):
        return 1.0
    if len(typed) > LONGEST_TEXT:
        raise InputError(f"{typed[:40]!r} is not a known unit.")
    target = _parse(unit, _SPELLINGS)
    if unit == "Hz" and re.fullmatch(r"1?/[sс]|[sс]\^?-1|second\^-1", _tidy(typed)):
        return 1.0
    readings = [_parse(typed, _SPELLINGS), _parse(typed.casefold(), _ANY_CASE, only_listed=True)]
    for source in readings:
        if source is not None and target is not None and source.dimensionality == target.dimensionality:
            return float((source / target).to("").magnitude)
    if readings == [None, None]:
        raise InputError(f"{typed[:40]!r} is not a known unit.")
    raise InputError(f"{typed[:40] or 'A pure number'!r} cannot be converted to {unit or 'a pure number'}.")


def _parse(text: str, spellings: dict[str, str], only_listed: bool = False) -> Any:
    """One of the unit `text` as a Pint quantity, or None. All that follows a slash divides."""
    registry = _registry()
    text = re.sub(r"^(1?/(min|мин)|(min|мин|minute)\^?-1)$", "rpm", _tidy(text).rstrip("."))
    text = re.sub(r"/ ?\(([^()/]+)/([^()/]+)\)$", r"/\1/\2^-1", text)  # N·m/(rad/s)
    result = registry.Quantity(1.0)
    for side, part in enumerate(text.split("/")):
        words = re.split(r"[ *.]+|-(?=[^\W\d])", re.sub(r"^\((.*)\)$", r"\1", part.strip()))
        for word in words if text else []:
            found = _FACTOR.fullmatch(word)
            if found is None or (found["name"] == "1" and (side or found["power"])):
                return None
            if found["name"] == "1":
                continue
            if only_listed and found["name"] not in spellings:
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
