"""A planet wheel with an unbalanced mass: by Newton's laws, and by a published model that holds Jω constant.

Points and forces in the plane are complex numbers. φ is the planet's angle relative to the carrier.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drivelab.arrays import Reals
from drivelab.errors import InputError, require_non_negative, require_positive

Vectors = NDArray[np.complex128]


@dataclass(frozen=True)
class Forces:
    """The inertia forces on the mass in N, as seen from the carrier."""

    planet: Vectors  # centrifugal, from the planet's turning
    carrier: Vectors  # centrifugal, from the carrier's turning
    coriolis: Vectors

    @property
    def total(self) -> Vectors:
        return self.planet + self.carrier + self.coriolis


@dataclass(frozen=True)
class Audit:
    """A coasting mechanism at each angle, as one model has it."""

    speed: Reals  # rad/s, of the carrier
    energy: Reals  # J
    momentum: Reals  # kg·m²/s, about the centre


@dataclass(frozen=True)
class Planetary:
    """A planet that rolls round a fixed wheel. φ is its angle relative to the carrier, and points are complex."""

    R: float  # m, the fixed wheel
    r: float  # m, the planet
    l: float  # m, from the planet's axis to the mass
    m: float  # kg
    J0: float  # kg·m², the constant inertia referred to the carrier

    def __post_init__(self) -> None:
        require_positive(R=self.R, r=self.r, m=self.m, J0=self.J0)
        require_non_negative(l=self.l)
        if self.l >= self.R + self.r:
            raise InputError("l must be less than R + r, or the mass would cross the centre.")

    @property
    def b(self) -> float:
        """The modulus: the carrier turns at bω."""
        return self.r / self.R

    def axis(self, phi: ArrayLike) -> Vectors:
        """Where the planet's axis is."""
        return np.asarray((self.R + self.r) * np.exp(1j * self.b * np.asarray(phi)))

    def arm(self, phi: ArrayLike) -> Vectors:
        """From the planet's axis to the mass."""
        return np.asarray(-self.l * np.exp(1j * (1 + self.b) * np.asarray(phi)))

    def position(self, phi: ArrayLike) -> Vectors:
        return self.axis(phi) + self.arm(phi)

    def velocity(self, phi: ArrayLike, omega: float) -> Vectors:
        return 1j * omega * (self.b * self.axis(phi) + (1 + self.b) * self.arm(phi))

    def forces(self, phi: ArrayLike, omega: float, published: bool = False) -> Forces:
        """At a steady ω. The `published` model puts the absolute velocity into the Coriolis force."""
        velocity = self.velocity(phi, omega) if published else 1j * omega * self.arm(phi)
        return Forces(
            planet=self.m * omega**2 * self.arm(phi),
            carrier=self.m * (self.b * omega) ** 2 * self.position(phi),
            coriolis=-2j * self.m * self.b * omega * velocity,
        )

    def wheel_torque(self, phi: ArrayLike, omega: float, published: bool = False) -> Reals:
        """The inertia forces' torque about the planet's axis, in N·m."""
        return _moment(self.arm(phi), self.forces(phi, omega, published).total)

    def carrier_torque(self, phi: ArrayLike, omega: float, published: bool = False) -> Reals:
        """The torque that holds the carrier's speed. The `published` one leaves out the fixed wheel's push."""
        through_axis = _moment(self.axis(phi), self.forces(phi, omega, published).total)
        if published:
            return -through_axis
        return -through_axis - (1 + self.b) / self.b * self.wheel_torque(phi, omega)

    def inertia(self, phi: ArrayLike) -> Reals:
        """Everything referred to the carrier by its kinetic energy, in kg·m²."""
        return self.J0 + self.m * np.abs(self.velocity(phi, 1 / self.b)) ** 2

    def coast(self, phi: ArrayLike, speed: float, published: bool = False) -> Audit:
        """With no drive, from a carrier's `speed` at φ = π. Newton keeps the energy.

        The `published` model keeps Jω instead. Its energy then rises, which its authors ask a pulsed drive to supply.
        """
        require_positive(speed=speed)
        if published:
            J, start = (self.J0 + self.m * np.abs(self.position(angle)) ** 2 for angle in (phi, math.pi))
            speeds = speed * start / J
            return Audit(speeds, J * speeds**2 / 2, J * speeds)
        speeds = speed * np.sqrt(self.inertia(math.pi) / self.inertia(phi))
        about_centre = self.J0 + self.m * _moment(self.position(phi), self.velocity(phi, 1 / self.b))
        return Audit(speeds, self.inertia(phi) * speeds**2 / 2, about_centre * speeds)


def _moment(arm: Vectors, vector: Vectors) -> Reals:
    return np.asarray((np.conj(arm) * vector).imag)
