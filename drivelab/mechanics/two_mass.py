"""The two-mass system: a motor and a load that are joined by an elastic, damped shaft.

The transfer function from the motor's torque M to the motor's speed ω1 is

    ω1/M = (J2·s² + b·s + K) / (s·(J1·J2·s² + (J1 + J2)·(b·s + K))).

Its zeros are the antiresonance, and its complex poles are the resonance.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from drivelab.arrays import Complexes
from drivelab.errors import require_non_negative, require_positive


@dataclass(frozen=True)
class TwoMass:
    """The parameters of a two-mass system, and its transfer function from the motor's torque to its speed."""

    J1: float  # kg·m², the motor
    J2: float  # kg·m², the load
    K: float  # N·m/rad, the stiffness of the shaft
    b: float = 0.0  # N·m·s/rad, the damping of the shaft

    def __post_init__(self) -> None:
        require_positive(J1=self.J1, J2=self.J2, K=self.K)
        require_non_negative(b=self.b)

    @property
    def antiresonance(self) -> float:
        """The undamped frequency in rad/s at which the load oscillates while the motor stands still."""
        return math.sqrt(self.K / self.J2)

    @property
    def resonance(self) -> float:
        """The undamped frequency in rad/s at which the motor and the load oscillate against one another."""
        return math.sqrt(self.K / self.J1 + self.K / self.J2)

    @property
    def damping_ratio(self) -> float:
        """The damping ratio of the resonance, ζ = b·Ω_r/(2K)."""
        return self.b * self.resonance / (2 * self.K)

    @property
    def numerator(self) -> list[float]:
        """The coefficients of the numerator of ω1/M, with the highest power of s first."""
        return [coefficient / (self.J1 * self.J2) for coefficient in (self.J2, self.b, self.K)]

    @property
    def denominator(self) -> list[float]:
        """The coefficients of the monic denominator of ω1/M, with the highest power of s first."""
        return [1.0, self.b / self.J1 + self.b / self.J2, self.resonance**2, 0.0]

    def response(self, omega: ArrayLike) -> Complexes:
        """Return the frequency response ω1/M in (rad/s)/(N·m), at frequencies in rad/s."""
        s = 1j * np.asarray(omega)
        shaft = self.b * s + self.K
        load = self.J2 * s * s
        return np.asarray((load + shaft) / (s * (self.J1 * load + (self.J1 + self.J2) * shaft)))

    def extrema(self) -> list[float]:
        """Return the exact frequencies of the dip and the peak of the gain, in rad/s. Heavy damping leaves none."""
        if self.b == 0:
            return [self.antiresonance, self.resonance]
        # The squared gain is a rational function of x = (ω/resonance)². Find where its derivative is zero.
        x = Polynomial([0, 1])
        x_at_antiresonance = (self.antiresonance / self.resonance) ** 2
        damping = (self.b * self.resonance / self.K) ** 2
        numerator = (1 - x / x_at_antiresonance) ** 2 + damping * x
        denominator = x * ((1 - x) ** 2 + damping * x)
        derivative = numerator.deriv() * denominator - numerator * denominator.deriv()
        roots = np.asarray(derivative.roots(), complex)
        positive_roots = [root.real for root in roots if root.real > 0 and root.imag == 0]
        return sorted(self.resonance * math.sqrt(root) for root in positive_roots)
