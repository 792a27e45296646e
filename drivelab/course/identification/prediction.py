"""The question that marks a student's network by how it predicts a run that they have not seen."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from drivelab.course.identification.bench import Servo
from drivelab.course.models import ModelQuestion, read_signals, rounded
from drivelab.marking import Ruling
from drivelab.simulation import Network, Pulse

# Stored answers rest on this run: the twisting speed every 0.4 ms at first, and two mean speeds as it coasts.
TORQUE, DURATION, POINTS = Pulse(2, 0.5), 1.5, 3751
LENGTHS = {"twisting": 76, "coasting": 2}

TOLERANCE = 0.1
# What inertias and a stiffness within 5 %, and a friction within 10 %, can be off by, and a little more.
LIMITS = {"ringing": 0.33, "speed": 0.08, "slowing": 0.2}
FAULTS = {
    "ringing": "Its shaft rings unlike the bench's: look at the spring, and at which inertia is the motor's.",
    "speed": "It reaches another speed than the bench: look at the two inertias, and for a torque too many.",
    "slowing": "It coasts down unlike the bench: look at the friction, and for a damper to the ground.",
}

Motion = dict[str, list[float]]


def motion_of(model: Network) -> Motion:
    run = model.simulate(DURATION, POINTS, sources={"M": TORQUE})
    twisting = (run["w1"] - run["w2"])[: LENGTHS["twisting"]]
    coasting = [run["w2"][1250:1750].mean(), run["w2"][-500:].mean()]
    return {"twisting": rounded(twisting, 5), "coasting": rounded(coasting)}


@lru_cache(maxsize=256)
def predicted(servo: Servo) -> Motion:
    return motion_of(servo.network())


def _errors(given: Motion, expected: Motion) -> dict[str, float]:
    """The ringing is compared over its first period, since any small error in frequency grows with time."""
    theirs, ours = np.array(given["twisting"]), np.array(expected["twisting"])
    upward = np.flatnonzero((ours[:-1] < 0) & (ours[1:] >= 0))
    period = slice(upward[0] + 1 if len(upward) else None)
    (top, late), (our_top, our_late) = given["coasting"], expected["coasting"]

    def share(error: float, size: float) -> float:
        return abs(error / size) if size else math.inf if error else 0.0

    return {
        "ringing": share(math.hypot(*(theirs - ours)[period]), math.hypot(*ours[period])),
        "speed": share(top - our_top, our_top),
        # A drive without friction hardly slows, so the speed itself sets a floor.
        "slowing": share((top - late) - (our_top - our_late), max(our_top - our_late, 0.005 * our_top)),
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction(ModelQuestion):
    """A network, marked by its ringing, its speed and its coasting."""

    tolerance: float | None = TOLERANCE

    @property
    def expects(self) -> str:
        return 'your Network, with the inertias named "w1" and "w2" and the motor\'s torque "M"'

    def read(self, raw: Any) -> Motion:
        return motion_of(raw) if isinstance(raw, Network) else read_signals(raw, LENGTHS)

    def distance(self, given: Any, expected: Any) -> float:
        return TOLERANCE * max(error / LIMITS[name] for name, error in _errors(given, expected).items())

    def compare(self, given: Any, expected: Any, tolerance: float) -> Ruling:
        errors = _errors(given, expected)
        faults = [FAULTS[name] for name in errors if not TOLERANCE * errors[name] / LIMITS[name] <= tolerance]
        if faults:
            return Ruling(0.0, " ".join(faults))
        return Ruling(
            1.0, "It predicts the ringing, the speed and the coasting of a run that you have not seen."
        )

    def show(self, value: Any) -> str:
        return "its prediction of a push and a coast"
