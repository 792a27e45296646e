"""One condition of an acceptance test, and how a design meets it."""

import math
from dataclasses import KW_ONLY, dataclass

from drivelab.notation import per_cent, quantity

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """`value` must lie between `low` and `high`, all in `unit`. `advice` is shown if it does not.

    A value that is True or False is a condition without a figure. One that is NaN could not be found, and fails.
    """

    name: str
    value: float
    unit: str = ""
    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    advice: str = ""

    @property
    def passed(self) -> bool:
        if isinstance(self.value, bool):
            return self.value
        return bool(
            self.low - _ROUNDING * abs(self.low) <= self.value <= self.high + _ROUNDING * abs(self.high)
        )

    @property
    def result(self) -> str:
        if isinstance(self.value, bool):
            return "yes" if self.value else "no"
        return quantity(self.value, self.unit, 3) if math.isfinite(self.value) else "–"

    @property
    def requirement(self) -> str:
        if isinstance(self.value, bool):
            return "yes"
        if math.isinf(self.low):
            return f"at most {quantity(self.high, self.unit, 3)}"
        if math.isinf(self.high):
            return f"at least {quantity(self.low, self.unit, 3)}"
        return f"{quantity(self.low, '', 3)} to {quantity(self.high, self.unit, 3)}"

    @property
    def outcome(self) -> str:
        """Passed or failed, and by how much of the nearer limit."""
        verdict = "✓ passed" if self.passed else "✗ failed"
        if isinstance(self.value, bool) or not math.isfinite(self.value):
            return verdict
        limit = min(self.low, self.high, key=lambda each: abs(each - self.value))
        gap = abs(self.value - limit)
        amount = per_cent(gap / abs(limit)) if limit and self.unit != "%" else quantity(gap, self.unit, 2)
        if not self.passed:
            return f"{verdict}, {amount} too {'high' if self.value > limit else 'low'}"
        if gap > _ROUNDING * abs(limit):
            return f"{verdict}, {amount} to spare"
        return f"{verdict}, at the limit"
