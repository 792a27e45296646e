"""How the course writes numbers and symbols, alike in notebooks, figures and pages.

The course's own text is plain Unicode with two marks: J_load has a subscript, and `lab.given` is code.
"""

import html
import re

SUBSCRIPT = re.compile(r"(?<=[\w′])_([^\W_]+)")
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def number(value: float, digits: int = 4) -> str:
    """A number as a textbook prints it: 1688, 0.4711, −6.163·10⁻⁶."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e6:
        return f"{rounded:.15g}".replace("-", "−")
    mantissa, _, power = f"{rounded:.{digits - 1}e}".partition("e")
    mantissa = f"{float(mantissa):.15g}".replace("-", "−")
    return f"{mantissa}·10{str(int(power)).translate(_RAISED)}" if power else mantissa


def quantity(value: float, unit: str, digits: int = 4) -> str:
    """A number and its unit, which a line break will not part."""
    return number(value, digits) + (f"\N{NO-BREAK SPACE}{unit}" if unit else "")


def per_cent(share: float, sign: bool = False) -> str:
    """A share in whole per cent, or to two digits if it is small. With `sign`, a gain gets a plus."""
    value = 100 * share
    text = quantity(round(value), "%", 9) if abs(value) >= 10 else quantity(round(value, 2), "%", 2)
    return f"+{text}" if sign and value > 0 else text


def as_typed(name: str) -> str:
    """A name in code for a pen's label, where its underscore would start a subscript."""
    return name.replace("_", "_\N{ZERO WIDTH NON-JOINER}")


def as_html(text: str) -> str:
    """The course's own text, escaped, with its subscripts and code set. Users' text takes `html.escape`."""
    pieces = html.escape(text, quote=False).split("`")
    return "".join(
        f"<code>{piece}</code>" if place % 2 else SUBSCRIPT.sub(r"<sub>\1</sub>", piece)
        for place, piece in enumerate(pieces)
    )
