"""The blocks of a diagram, as data."""

from dataclasses import dataclass, field

import numpy as np

from drivelab.errors import InputError
from drivelab.notation import number
from drivelab.simulation.sources import Reals, numbers


@dataclass(frozen=True)
class Block:
    """A source, unless it is one of the kinds below. `label` is what its drawing shows."""

    inputs: tuple[str, ...]
    label: str

    @property
    def direct(self) -> tuple[str, ...]:
        """The inputs that its output follows at once."""
        return self.inputs


@dataclass(frozen=True)
class Weighted(Block):
    """A gain, or a sum if it has no label."""

    weights: tuple[float, ...]


@dataclass(frozen=True)
class Dynamic(Block):
    """x′ = Ax + Bu and y = Cx + Du."""

    A: Reals
    B: Reals
    C: Reals
    D: float
    initial: Reals = field(default_factory=lambda: np.zeros(0))

    @property
    def direct(self) -> tuple[str, ...]:
        return self.inputs if self.D else ()


@dataclass(frozen=True)
class Limit(Block):
    """A saturation, or a dead zone: which is its input less that saturation."""

    low: float
    high: float
    dead: bool


@dataclass(frozen=True)
class Friction(Block):
    limit: float

    @property
    def direct(self) -> tuple[str, ...]:
        return ()


def from_polynomials(name: str, input: str, numerator: object, denominator: object) -> Dynamic:
    """A transfer function in controllable canonical form."""
    above, below = (
        np.trim_zeros(numbers(f"The coefficients of {name!r}", each).ravel(), "f")
        for each in (numerator, denominator)
    )
    if not 0 < len(below) <= 51:
        raise InputError(f"The denominator of {name!r} must not be zero, and may have order 50 at most.")
    if len(above) > len(below):
        raise InputError(
            f"The transfer function {name!r} is improper: its numerator has a higher order than its denominator. "
            "Give a derivative a small lag."
        )
    label, order = f"{_polynomial(above)}\n{_polynomial(below)}", len(below) - 1
    above, below = np.r_[np.zeros(len(below) - len(above)), above] / below[0], below / below[0]
    A = np.eye(order, k=-1)
    A[:1] = -below[1:]
    C = above[1:] - above[0] * below[1:]
    return Dynamic((input,), label, A, np.eye(order, 1)[:, 0], C, float(above[0]), np.zeros(order))


def _polynomial(coefficients: Reals) -> str:
    if len(coefficients) > 4:
        return f"order {len(coefficients) - 1}"
    powers = ["s³", "s²", "s", ""][4 - len(coefficients) :]
    terms = [
        ("" if c == 1 and s else number(c, 3)) + s for c, s in zip(coefficients, powers, strict=True) if c
    ]
    return " + ".join(terms).replace("+ −", "− ") or "0"
