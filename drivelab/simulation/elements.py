"""The parts of a physical network, as data."""

from dataclasses import dataclass

GROUND = "ground"


@dataclass(frozen=True)
class Mass:
    J: float
    speed: float


@dataclass(frozen=True)
class Element:
    """Acts between the inertias or the ground in `ends`, or on just one inertia."""

    ends: tuple[str, ...]


@dataclass(frozen=True)
class Shaft(Element):
    """A spring, a damper, or both behind a gap."""

    stiffness: float | None = None
    damping: float = 0.0
    gap: float = 0.0
    twist: float = 0.0


@dataclass(frozen=True)
class Gear(Element):
    ratio: float


@dataclass(frozen=True)
class Brake(Element):
    """Dry friction against the ground."""

    limit: float


@dataclass(frozen=True)
class Drive(Element):
    """A torque source."""
