"""Physical networks, joined from inertias, springs and dampers as in Simscape."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from drivelab.errors import InputError, require_finite, require_non_negative, require_positive
from drivelab.simulation.elements import GROUND, Brake, Drive, Element, Gear, Mass, Shaft
from drivelab.simulation.model import Model
from drivelab.simulation.network_equations import compile_network
from drivelab.simulation.sources import Source, as_source
from drivelab.simulation.system import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Network(Model):
    """Each call adds a part. An inertia's name is the signal of its speed, and another part's that of its torque.

    A part from `a` to `b` counts its torque as positive when it drives `b` forward. Either may be "ground".
    """

    def _add(self, name: str, part: object) -> None:
        if name == GROUND:
            raise InputError(f"The name {GROUND!r} is taken: every network has a ground.")
        if isinstance(part, Element):
            if not all(isinstance(each, str) for each in part.ends):
                raise InputError(f"{name!r} must name the inertias that it acts on, in quotes.")
            if len(set(part.ends)) < len(part.ends):
                raise InputError(f"{name!r} joins {part.ends[0]!r} to itself.")
        super()._add(name, part)

    def inertia(self, name: str, J: float, speed: float = 0) -> None:
        """J in kg·m², with its first speed in rad/s. J may be zero where a gear ties it to another inertia."""
        require_non_negative(**{f"J of {name!r}": J})
        require_finite(**{f"The speed of {name!r}": speed})
        self._add(name, Mass(J, speed))

    def spring(self, name: str, a: str, b: str, stiffness: float, twist: float = 0) -> None:
        """In N·m/rad, with its first twist in rad. The twist is the signal "NAME.twist"."""
        require_positive(**{f"The stiffness of {name!r}": stiffness})
        require_finite(**{f"The twist of {name!r}": twist})
        self._add(name, Shaft((a, b), stiffness, twist=twist))

    def damper(self, name: str, a: str, b: str, damping: float) -> None:
        """In N·m·s/rad."""
        require_non_negative(**{f"The damping of {name!r}": damping})
        self._add(name, Shaft((a, b), damping=damping))

    def backlash(self, name: str, a: str, b: str, gap: float, stiffness: float, damping: float = 0) -> None:
        """A spring and a damper that act only beyond a free play of `gap` rad in all. It starts in the middle."""
        require_positive(**{f"The stiffness of {name!r}": stiffness})
        require_non_negative(**{f"The gap of {name!r}": gap, f"The damping of {name!r}": damping})
        self._add(name, Shaft((a, b), stiffness, damping, gap))

    def gear(self, name: str, a: str, b: str, ratio: float) -> None:
        """A rigid gear without losses: `a` turns `ratio` times as fast as `b`. It has no signal."""
        require_finite(**{f"The ratio of {name!r}": ratio})
        if ratio == 0:
            raise InputError(f"The ratio of {name!r} must not be zero.")
        self._add(name, Gear((a, b), ratio))

    def friction(self, name: str, on: str, limit: float) -> None:
        """Dry friction of `limit` N·m against the ground. Its signal is positive when it resists forward motion."""
        require_non_negative(**{f"The limit of {name!r}": limit})
        self._add(name, Brake((on,), limit))

    def torque(self, name: str, on: str, signal: Source | float) -> None:
        """A signal such as Step(20), or a constant, in N·m. A load that pulls backward is negative."""
        signal = as_source(name, signal)
        self._add(name, Drive((on,)))
        self._sources[name] = signal

    def _compile(self, sources: Mapping[str, Source]) -> System:
        return compile_network(self._parts, sources)

    def _figure(self) -> "Figure":
        from drivelab.simulation.drawing.network import draw_network

        return draw_network(self._parts, self._sources)
