"""A drive train, described once as a chain of parts from the motor to the load."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from drivelab.errors import InputError, require_positive
from drivelab.mechanics.constants import GRAVITY
from drivelab.mechanics.modes import TorsionalModel
from drivelab.mechanics.parts import Inertia, Lift, Link

Part = Inertia | Link | Lift


@dataclass(frozen=True)
class Station:
    """The shaft just before a part, in steady motion. Power is negative where it flows back to the motor."""

    name: str
    speed: float  # rad/s
    power: float  # W
    loss: float  # W, in the part itself

    @property
    def torque(self) -> float:
        """In N·m."""
        return self.power / self.speed


@dataclass(frozen=True)
class Train:
    """Inertias, links and lifts in their order from the motor to the load."""

    parts: Sequence[Part]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", tuple(self.parts))
        if not self.parts or not all(isinstance(part, Part) for part in self.parts):
            raise InputError("parts must be a list of inertias, links and lifts, from the motor on.")

    def _with_ratios(self) -> Iterator[tuple[Part, float]]:
        """Each part with the ratio from the motor to the shaft before it."""
        ratio = 1.0
        for part in self.parts:
            yield part, ratio
            if isinstance(part, Link):
                ratio *= part.ratio

    @property
    def ratio(self) -> float:
        """From the motor to the last shaft."""
        return math.prod(part.ratio for part in self.parts if isinstance(part, Link))

    def motor_speed(self, v: float) -> float:
        """The speed in rad/s that lifts the first load at v m/s."""
        require_positive(v=v)
        for part, ratio in self._with_ratios():
            if isinstance(part, Lift):
                return v / part.travel * ratio
        raise InputError("This train has no screw or drum, so it lifts nothing.")

    def stations(self, motor_speed: float, lowering: bool = False) -> list[Station]:
        """Speed, power and loss at every part. The first station is the motor's shaft."""
        require_positive(motor_speed=motor_speed)
        stations, power = [], 0.0
        for part, ratio in reversed(list(self._with_ratios())):
            speed, passed_on = motor_speed / ratio, power
            if isinstance(part, Link):
                power = power / part.efficiency if power > 0 else power * part.efficiency
            elif isinstance(part, Lift):
                lifting = part.mass * GRAVITY * part.travel * speed
                passed_on += -lifting if lowering else lifting
                power += -lifting * part.reverse_efficiency if lowering else lifting / part.efficiency
            stations.append(Station(part.name, speed, power, power - passed_on))
        return stations[::-1]

    def referred_inertias(self) -> list[tuple[str, float]]:
        """Each inertia and load by name, in kg·m² at the motor's shaft."""
        return [
            (part.name, _inertia(part) / j**2)
            for part, j in self._with_ratios()
            if not isinstance(part, Link)
        ]

    def referred_stiffnesses(self) -> list[tuple[str, float]]:
        """Each elastic link by name, in N·m/rad at the motor's shaft."""
        return [
            (part.name, part.stiffness / (j * part.ratio) ** 2)
            for part, j in self._with_ratios()
            if isinstance(part, Link) and part.stiffness
        ]

    def torsional_model(self) -> TorsionalModel:
        """The chain of masses and springs at the motor's shaft. What lies between two springs is one mass."""
        masses = [0.0]
        for part, j in self._with_ratios():
            if not isinstance(part, Link):
                masses[-1] += _inertia(part) / j**2
            elif part.stiffness:
                masses.append(0.0)
        springs = [c for _, c in self.referred_stiffnesses()]
        for place in reversed(range(len(springs) + 1)):
            if masses[place] == 0:
                # The springs on both sides act in series, and one at a bare end not at all.
                around = slice(max(place - 1, 0), place + 1)
                springs[around] = [in_series(*springs[around])] if 0 < place < len(springs) else []
                del masses[place]
        return TorsionalModel.chain(masses, springs)


def _inertia(part: Inertia | Lift) -> float:
    return part.J if isinstance(part, Inertia) else part.mass * part.travel**2


def in_series(*stiffnesses: float) -> float:
    """The stiffness of springs that carry one load."""
    require_positive(**{f"stiffness {place}": c for place, c in enumerate(stiffnesses, 1)})
    return 1 / sum(1 / c for c in stiffnesses)


def stage_ratios(ratio: float, j_max: float) -> list[float]:
    """A reducer's ratio in the fewest stages of at most j_max. The short stage goes last."""
    require_positive(ratio=ratio, j_max=j_max)
    if ratio < 1:
        raise InputError(f"A reducer's ratio is at least 1, and this ratio is {ratio:.3g}.")
    if j_max < 1.1:
        raise InputError(f"j_max must be at least 1.1, and it is {j_max:g}.")
    full = max(math.ceil(math.log(ratio, j_max) - 1e-9), 1) - 1  # an exact power adds no stage
    return [j_max] * full + [ratio / j_max**full]
