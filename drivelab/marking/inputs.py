"""The quantities that a lab gives, and the values that it will take for them."""

from dataclasses import KW_ONLY, dataclass

from drivelab.errors import InputError
from drivelab.marking.quantities import read_number


@dataclass(frozen=True)
class Input:
    """One given quantity: its value in the worked example, and the limits past which a value is absurd."""

    name: str
    symbol: str
    unit: str
    meaning: str
    example: float
    _: KW_ONLY
    low: float
    high: float
    whole: bool = False

    def read(self, raw: object) -> float:
        """A user's value for this input, in its unit."""
        label = f"{self.name} ({self.meaning})"
        try:
            value = read_number(raw, self.unit)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        if not self.low <= value <= self.high:
            limits = f"{self.low:g} and {self.high:g} {self.unit}".strip()
            raise InputError(f"{label} must lie between {limits}, and it is {value:g}.")
        if self.whole and not value.is_integer():
            raise InputError(f"{label} must be a whole number, and it is {value:g}.")
        return int(value) if self.whole else value
