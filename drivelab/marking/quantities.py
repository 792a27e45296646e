"""Whatever a student's code produced, read as a number or a list of numbers in a given unit."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import SupportsComplex, SupportsFloat

import numpy as np

from drivelab import units
from drivelab.errors import InputError
from drivelab.language import (
    tr,
)

LONGEST_LIST = 100


def read_number(raw: object, unit: str) -> float:
    """Read a number in `unit` from a number, text such as "1,69 kW", a Pint quantity or an array of one."""
    if type(raw) is float and math.isfinite(raw):  # the usual case, of which a model's answer holds hundreds
        return raw
    if isinstance(raw, str):
        return units.read_quantity(raw, unit)
    raw = _magnitude(raw, unit)
    if isinstance(raw, np.ndarray | list | tuple):
        items = _items(raw)
        if len(items) != 1 or isinstance(items[0], np.ndarray | list | tuple):
            raise InputError(
                tr("That is a list, of length {length}. In code, write 1.5 and not 1,5.", length=len(items))
            )
        return read_number(items[0], unit)
    if isinstance(raw, bool | np.bool_) or not isinstance(raw, float | int | SupportsFloat | SupportsComplex):
        raise InputError(tr("That is a value of the type {type}, not a number.", type=type(raw).__name__))
    try:
        value = complex(raw)
    except (OverflowError, TypeError, ValueError):
        raise InputError(tr("That value cannot be converted to an ordinary number.")) from None
    if not (math.isfinite(value.real) and math.isfinite(value.imag)):
        raise InputError(
            tr(
                "That is not a finite number. Look for a division by zero, or for the root of a negative number."
            )
        )
    if abs(value.imag) > 1e-9 * abs(value.real):
        raise InputError(
            tr(
                "That is a complex number, but the answer must be a real number. For a complex number `z`, "
                "`abs(z)` gives the magnitude, `z.real` the real part, and `z.imag` the imaginary part."
            )
        )
    return value.real


def read_numbers(raw: object, unit: str) -> list[float]:
    """Read numbers in `unit` from a list, an array, or text such as "528; 1607 Hz"."""
    raw = _magnitude(raw, unit)
    items: Sequence[object]
    if isinstance(raw, str):
        items = _split(raw)
    elif isinstance(raw, np.ndarray | list | tuple | set):
        items = _items(raw)
    else:
        items = [raw]
    if len(items) > LONGEST_LIST:
        raise InputError(tr("That list is too long. Its length may be at most {limit}.", limit=LONGEST_LIST))
    return [read_number(item, unit) for item in items]


def digits(number: float) -> int:
    """Count the significant digits of a number, up to twelve."""
    mantissa, _, _ = f"{abs(number):.11e}".partition("e")
    return len(mantissa.replace(".", "").rstrip("0"))


def _magnitude(raw: object, unit: str) -> object:
    """Convert a Pint quantity to plain numbers in `unit`, and a pandas Series or the like to an array."""
    if hasattr(raw, "unit_items"):
        return units.from_pint(raw, unit)
    if hasattr(type(raw), "__array__") and not isinstance(raw, np.generic):
        try:
            return np.asarray(raw)
        except (TypeError, ValueError):
            raise InputError(
                tr("That value of the type {type} does not hold plain numbers.", type=type(raw).__name__)
            ) from None
    return raw


def _items(raw: Iterable[object]) -> list[object]:
    """List the items. Of an array it takes only enough to show that there are too many."""
    if isinstance(raw, np.ndarray):
        return list(np.asarray(raw).flat[: LONGEST_LIST + 1])
    return list(raw)


def _split(text: str) -> list[str]:
    """Split a typed list into its items. A unit at its end serves the items that have none."""
    if len(text) > LONGEST_LIST * 30:
        raise InputError(tr("That text is too long for a list of numbers."))
    if text.strip().startswith(("(", "[")):
        text = re.sub(r"^[(\[]|\]|\)$", " ", text.strip())
    pairs = [units.split_quantity(item) for item in re.split(_separator(text), text) if item.strip()]
    return [f"{number!r} {unit or pairs[-1][1]}" for number, unit in pairs]


def _separator(text: str) -> str:
    """Find the pattern that separates the items. A bare comma comes last, since it may be a decimal mark."""
    space_before_a_number = r"\s+(?=[-+−]?\.?\d)"
    for pattern in (";", r",\s", space_before_a_number):
        if re.search(pattern, text.strip()):
            return pattern
    return ","
