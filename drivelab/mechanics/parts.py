"""The parts that a drive train is made of."""

import math
from dataclasses import dataclass

from drivelab.errors import InputError, require_non_negative, require_positive


def _require_efficiency(name: str, efficiency: float) -> None:
    require_positive(**{f"The efficiency of {name}": efficiency})
    if efficiency > 1:
        raise InputError(f"The efficiency of {name} cannot be above 1, and it is {efficiency:g}.")


@dataclass(frozen=True)
class Inertia:
    """A rotor, wheel or pulley on the present shaft."""

    J: float  # kg·m²
    name: str = "inertia"

    def __post_init__(self) -> None:
        require_non_negative(**{f"J of {self.name}": self.J})


@dataclass(frozen=True)
class Link:
    """Whatever leads on to the next shaft: see `belt`, `gears`, `chain` and `coupling`."""

    ratio: float = 1.0  # speed in over speed out
    efficiency: float = 1.0
    stiffness: float | None = None  # N·m/rad at the driven shaft; None is rigid
    name: str = "link"

    def __post_init__(self) -> None:
        require_positive(**{f"The ratio of {self.name}": self.ratio})
        _require_efficiency(self.name, self.efficiency)
        if self.stiffness is not None:
            require_positive(**{f"The stiffness of {self.name}": self.stiffness})


@dataclass(frozen=True)
class Lift:
    """A load that the present shaft lifts: see `screw` and `drum`. The shaft may go on to further parts."""

    mass: float  # kg
    travel: float  # m that the load rises for each radian
    efficiency: float = 1.0
    reverse_efficiency: float = 1.0  # while the load drives; at or below zero it cannot
    name: str = "load"

    def __post_init__(self) -> None:
        require_positive(**{f"The mass on {self.name}": self.mass, f"The travel of {self.name}": self.travel})
        _require_efficiency(self.name, self.efficiency)

    @property
    def self_locking(self) -> bool:
        return self.reverse_efficiency <= 0


def belt(
    d1: float, d2: float, efficiency: float = 1, stiffness: float | None = None, name: str = "belt"
) -> Link:
    """From a pulley of diameter d1 to one of d2."""
    require_positive(d1=d1, d2=d2)
    return Link(d2 / d1, efficiency, stiffness, name)


def gears(
    z1: float, z2: float, efficiency: float = 1, stiffness: float | None = None, name: str = "gears"
) -> Link:
    """A spur or bevel mesh, from z1 teeth to z2."""
    require_positive(z1=z1, z2=z2)
    return Link(z2 / z1, efficiency, stiffness, name)


def chain(
    z1: float, z2: float, efficiency: float = 1, stiffness: float | None = None, name: str = "chain"
) -> Link:
    """From a sprocket of z1 teeth to one of z2."""
    return gears(z1, z2, efficiency, stiffness, name)


def coupling(stiffness: float, name: str = "coupling") -> Link:
    """An elastic coupling or shaft, in N·m/rad."""
    return Link(stiffness=stiffness, name=name)


def screw(lead: float, mass: float, efficiency: float = 1, name: str = "screw") -> Lift:
    """A screw that lifts `mass` kg by `lead` m a turn. Its friction is about the same either way."""
    require_positive(lead=lead)
    _require_efficiency(name, efficiency)
    return Lift(mass, lead / math.tau, efficiency, 2 - 1 / efficiency, name)


def drum(radius: float, mass: float, efficiency: float = 1, name: str = "drum") -> Lift:
    """A winch drum of `radius` m that lifts `mass` kg."""
    require_positive(radius=radius)
    return Lift(mass, radius, efficiency, efficiency, name)
