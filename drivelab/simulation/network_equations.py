"""A network's equations, by Newton's law for each rigid body. Its states are their speeds and the springs' twists."""

import math
from collections.abc import Mapping

import numpy as np

from drivelab.errors import InputError, unknown
from drivelab.simulation.elements import GROUND, Brake, Drive, Element, Gear, Mass, Shaft
from drivelab.simulation.sources import Source
from drivelab.simulation.system import SLIDING, Equations, Layout, Setting, System, friction_mode

_GAP_MODES = ("backward", "open", "forward")


def compile_network(parts: Mapping[str, Mass | Element], sources: Mapping[str, Source]) -> System:
    masses = {name: part for name, part in parts.items() if isinstance(part, Mass)}
    for name, part in parts.items():
        known = [*masses, GROUND] if isinstance(part, Shaft) else masses
        for end in part.ends if isinstance(part, Element) else ():
            if end not in known:
                raise InputError(f"An end of {name!r} is not connected. {unknown('inertia', end, known)}")
    return _Compiler(parts, masses, sources).system()


def _bodies(masses: Mapping[str, Mass], gears: Mapping[str, Gear]) -> dict[str, tuple[str, float]]:
    """For each inertia, the first one that it is geared to, and its speed over that one's."""
    bodies = {name: (name, 1.0) for name in masses}
    for name, gear in gears.items():
        (lead, a), (other, b) = (bodies[end] for end in gear.ends)
        factor = a / gear.ratio / b
        if lead == other and not math.isclose(factor, 1):
            raise InputError(
                f"The gear {name!r} closes a ring of gears whose ratios disagree, which would lock."
            )
        bodies = {
            each: (lead, k * factor) if body == other else (body, k) for each, (body, k) in bodies.items()
        }
    return bodies


class _Compiler:
    def __init__(
        self, parts: Mapping[str, Mass | Element], masses: Mapping[str, Mass], sources: Mapping[str, Source]
    ) -> None:
        self.parts, self.masses = parts, masses
        geared = _bodies(masses, {name: part for name, part in parts.items() if isinstance(part, Gear)})
        self.bodies = list(dict.fromkeys(body for body, _ in geared.values()))
        self.springs = {
            name: part for name, part in parts.items() if isinstance(part, Shaft) and part.stiffness
        }
        self.layout = Layout([*self.bodies, *self.springs], sources)
        self.unit = np.eye(self.layout.size)
        # Each inertia's speed as a row. The same row refers a torque on it to its body.
        self.speeds = {name: k * self.unit[self.bodies.index(body)] for name, (body, k) in geared.items()}
        self.speeds[GROUND] = np.zeros(self.layout.size)
        self.inertias = np.zeros(len(self.bodies))
        self.initial = np.array([0.0] * len(self.bodies) + [spring.twist for spring in self.springs.values()])
        for name, (body, k) in geared.items():
            place, speed = self.bodies.index(body), masses[name].speed / k
            self.inertias[place] += masses[name].J * k**2
            if speed and self.initial[place] and not math.isclose(speed, self.initial[place]):
                raise InputError(
                    f"The first speed of {name!r} does not fit the gear that ties it to {body!r}."
                )
            self.initial[place] = speed or self.initial[place]
        for body, J in zip(self.bodies, self.inertias, strict=True):
            if J == 0:
                raise InputError(f"{body!r} has no inertia, and no gear ties it to one that has.")
        # The frictions on one body stick and slide as one, under the name of the first.
        self.brakes: dict[int, dict[str, tuple[float, float]]] = {}
        for name, part in parts.items():
            if isinstance(part, Brake) and part.limit:
                body, k = geared[part.ends[0]]
                self.brakes.setdefault(self.bodies.index(body), {})[name] = (part.limit, k)

    def system(self) -> System:
        setting = {name: "open" for name, spring in self.springs.items() if spring.gap}
        for place, brakes in self.brakes.items():
            name, (_, k) = next(iter(brakes.items()))
            setting[name] = friction_mode(k * self.initial[place])
        return System(self.layout, self.initial, setting, self.equations)

    def equations(self, setting: Setting) -> Equations:
        count, one = len(self.bodies), self.unit[self.layout.states]
        equations = Equations(np.zeros((self.layout.states, self.layout.size)))
        signals, torques = equations.signals, np.zeros((count, self.layout.size))
        for name, part in self.parts.items():
            if isinstance(part, Mass):
                signals[name] = self.speeds[name]
            elif isinstance(part, Brake):
                signals[name] = 0 * one
            elif isinstance(part, Drive):
                signals[name] = self.unit[self.layout.columns[name]]
                torques += self.speeds[part.ends[0]][:count, None] * signals[name]
            elif isinstance(part, Shaft):
                slip, mode = self.speeds[part.ends[0]] - self.speeds[part.ends[1]], setting.get(name)
                signals[name] = part.damping * slip
                if part.stiffness:
                    place = count + list(self.springs).index(name)
                    twist, edge = self.unit[place], part.gap / 2 * one
                    touching = signals[name] + part.stiffness * (twist - SLIDING.get(mode or "", 0) * edge)
                    signals[name] = 0 * one if mode == "open" else touching
                    signals[f"{name}.twist"], equations.rates[place] = twist, slip
                    equations.limit(name, mode, twist, -edge, edge, _GAP_MODES)
                torques -= slip[:count, None] * signals[name]
        for place, brakes in self.brakes.items():
            first, (_, k) = next(iter(brakes.items()))
            mode, way = setting.get(first), math.copysign(1, k)
            total = sum(limit * abs(k) for limit, k in brakes.values())
            resisting = (
                torques[place].copy() if mode == "stuck" else way * SLIDING.get(mode or "", 0) * total * one
            )
            equations.friction(first, mode, way * self.unit[place], way * resisting, total * one)
            for name, (limit, k) in brakes.items():
                signals[name] = resisting * math.copysign(limit / total, k)
            torques[place] -= resisting
        equations.rates[:count] = torques / self.inertias[:, None]
        return equations
