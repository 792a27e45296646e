"""Two inertias on a damped shaft."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray

from drivelab.errors import require_non_negative, require_positive


@dataclass(frozen=True)
class TwoMass:
    J1: float  # kg·m², the motor
    J2: float  # kg·m², the load
    K: float  # N·m/rad
    b: float = 0.0  # N·m·s/rad

    def __post_init__(self) -> None:
        require_positive(J1=self.J1, J2=self.J2, K=self.K)
        require_non_negative(b=self.b)

    @property
    def antiresonance(self) -> float:
        """In rad/s: the load swings, and the motor stands."""
        return math.sqrt(self.K / self.J2)

    @property
    def resonance(self) -> float:
        """In rad/s: the two swing against each other."""
        return math.sqrt(self.K / self.J1 + self.K / self.J2)

    @property
    def numerator(self) -> list[float]:
        """Of ω1/M, highest power first."""
        return [each / (self.J1 * self.J2) for each in (self.J2, self.b, self.K)]

    @property
    def denominator(self) -> list[float]:
        """Of ω1/M, highest power first and monic."""
        return [1.0, self.b / self.J1 + self.b / self.J2, self.resonance**2, 0.0]

    def response(self, omega: ArrayLike) -> NDArray[np.complex128]:
        """ω1/M at frequencies in rad/s."""
        s = 1j * np.asarray(omega)
        return np.asarray(np.polyval(self.numerator, s) / np.polyval(self.denominator, s))

    def extrema(self) -> list[float]:
        """The exact dip and peak of |ω1/M| in rad/s, or neither where damping has smoothed them away."""
        if not self.b:
            return [self.antiresonance, self.resonance]
        x = Polynomial([0, 1])  # (ω/resonance)²
        dip, damping = (self.antiresonance / self.resonance) ** 2, (self.b * self.resonance / self.K) ** 2
        numerator, denominator = (1 - x / dip) ** 2 + damping * x, x * ((1 - x) ** 2 + damping * x)
        slope = numerator.deriv() * denominator - numerator * denominator.deriv()
        roots = np.asarray(slope.roots(), complex)
        return sorted(
            self.resonance * math.sqrt(root.real) for root in roots if root.real > 0 and not root.imag
        )
