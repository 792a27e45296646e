"""The questions that mark a student's network and loop by their frequency responses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from drivelab.arrays import Complexes
from drivelab.course.models import ModelQuestion, read_signals, rounded
from drivelab.marking import Ruling
from drivelab.simulation import Diagram, Network

# Stored answers rest on these: the frequencies in rad/s, and the step and the time at which the torque is read.
OMEGA = np.geomspace(30, 3000, 48)
HUGE_STEP, SETTLED = 1e6, 0.04

Stored = dict[str, list[float]]


def stored(response: Complexes, limit: float = 0) -> Stored:
    """A response at OMEGA, and the torque in N·m that a huge step brings."""
    return {"real": rounded(response.real), "imaginary": rounded(response.imag), "torque": rounded([limit])}


def response_in(answer: Stored) -> Complexes:
    return np.asarray(np.array(answer["real"]) + 1j * np.array(answer["imaginary"]))


def loop_gain(closed: Complexes) -> Complexes:
    """The L for which a closed loop is L/(1 + L). Unlike that, it moves little when a gain is rounded."""
    return np.asarray(closed / np.where(closed == 1, 1e-12, 1 - closed))


def of_network(model: Network) -> Stored:
    return stored(model.bode("M", "w1", OMEGA).response)


def of_loop(model: Diagram) -> Stored:
    closed = model.bode("wanted", "drive.w1", OMEGA).response
    run = model.simulate(SETTLED, 41, sources={"wanted": HUGE_STEP}, allow_unstable=True)
    return stored(loop_gain(closed), min(float(abs(run["drive.M"]).max()), HUGE_STEP))


def _misfits(given: Stored, expected: Stored) -> tuple[float, float]:
    """Of the response, and of the torque limit."""
    ours, (limit,), (our_limit,) = response_in(expected), given["torque"], expected["torque"]
    misfit = abs(response_in(given) - ours) / (abs(ours) + 1e-12)
    return float(misfit.max()), abs(limit - our_limit) / (abs(our_limit) + 1e-12)


@dataclass(frozen=True, eq=False, kw_only=True)
class Response(ModelQuestion):
    """A `model` is analysed when it is given, and only what `analyse` finds is recorded and marked."""

    model: type[Network] | type[Diagram]
    analyse: Callable[[Any], Stored]
    names: str
    tolerance: float | None = 0.03

    advice: ClassVar[str] = "Draw your model, and set each of its parts and signs against the scheme."

    @property
    def expects(self) -> str:
        return f"your {self.model.__name__}, with {self.names}"

    def read(self, raw: Any) -> Stored:
        if isinstance(raw, self.model):
            raw = self.analyse(raw)
        return read_signals(raw, {"real": len(OMEGA), "imaginary": len(OMEGA), "torque": 1})

    def distance(self, given: Any, expected: Any) -> float:
        return max(_misfits(given, expected))

    def compare(self, given: Any, expected: Any, tolerance: float) -> Ruling:
        response, limit = _misfits(given, expected)
        if response <= tolerance < limit:
            return Ruling(
                0.0, "The wiring is right, but the controller is not limited to your `torque_limit`."
            )
        return super().compare(given, expected, tolerance)

    def show(self, value: Any) -> str:
        return "its frequency response"
