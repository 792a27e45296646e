"""The questions that mark a student's network and block diagram by their frequency responses.

For the network, the response from the motor's torque to its speed is stored. For the diagram of the closed loop, the
loop gain is stored, together with the torque limit, which a simulation of a very large step reveals.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drivelab.arrays import Complexes
from drivelab.course.models import ModelQuestion, Signals, read_signals, rounded
from drivelab.course.speed_loop.solution import SpeedLoopSolution
from drivelab.language import tr
from drivelab.marking import Ruling
from drivelab.simulation import Diagram, Network

# Stored answers depend on these values.
OMEGA = np.geomspace(30, 3000, 48)  # rad/s
SATURATING_STEP = 1e6  # rad/s, a step of the setpoint that drives any controller into its limit
SETTLING_TIME = 0.04  # s, after which the torque has passed the delay and the lag
STORED_LENGTHS = {"real": len(OMEGA), "imaginary": len(OMEGA), "torque": 1}


def to_signals(response: Complexes, torque_limit: float = 0) -> Signals:
    """Put a frequency response at OMEGA and a torque limit in N·m into the form in which they are stored."""
    return {
        "real": rounded(response.real),
        "imaginary": rounded(response.imag),
        "torque": rounded([torque_limit]),
    }


def to_response(signals: Signals) -> Complexes:
    """Return the complex frequency response that a stored answer holds."""
    return np.asarray(np.array(signals["real"]) + 1j * np.array(signals["imaginary"]))


def equivalent_loop_gain(closed_loop: Complexes) -> Complexes:
    """Return the loop gain L for which L/(1 + L) is this response of a closed loop.

    Loops are compared by L, because rounding a gain changes it little, and may change the closed loop a great deal.
    """
    return np.asarray(closed_loop / np.where(closed_loop == 1, 1e-12, 1 - closed_loop))


def _relative_errors(given: Signals, expected: Signals) -> tuple[float, float]:
    """Return the largest relative error of the frequency response, and the relative error of the torque limit."""
    expected_response = to_response(expected)
    response_errors = abs(to_response(given) - expected_response) / (abs(expected_response) + 1e-12)
    given_limit, expected_limit = given["torque"][0], expected["torque"][0]
    limit_error = abs(given_limit - expected_limit) / (abs(expected_limit) + 1e-12)
    return float(response_errors.max()), limit_error


@dataclass(frozen=True, eq=False, kw_only=True)
class FrequencyResponseQuestion(ModelQuestion[SpeedLoopSolution]):
    """The base of both questions. A subclass's `read` analyses its own kind of model."""

    tolerance: float | None = 0.03

    advice: ClassVar[str] = (
        "Draw your model, and compare each of its parts and signs with the block diagram in section 1."
    )

    def distance(self, given: Signals, expected: Signals) -> float:
        return max(_relative_errors(given, expected))

    def compare(self, given: Signals, expected: Signals, tolerance: float) -> Ruling:
        response_error, limit_error = _relative_errors(given, expected)
        if response_error <= tolerance < limit_error:
            return Ruling(
                0.0,
                tr(
                    "The blocks are connected correctly, but the output of the controller is not limited to your "
                    "`torque_limit`."
                ),
            )
        return super().compare(given, expected, tolerance)

    def show(self, value: Signals) -> str:
        return tr("the frequency response of your model")


class NetworkQuestion(FrequencyResponseQuestion):
    """A question whose answer is the network of the mechanics."""

    @property
    def expects(self) -> str:
        return tr('your Network, with the motor named "w1" and its torque "M"')

    def read(self, raw: object) -> Signals:
        if isinstance(raw, Network):
            raw = to_signals(raw.bode("M", "w1", OMEGA).response)
        return read_signals(raw, STORED_LENGTHS)


class LoopQuestion(FrequencyResponseQuestion):
    """A question whose answer is the block diagram of the closed loop."""

    @property
    def expects(self) -> str:
        return tr('your Diagram, with the source named "wanted", and your network as the plant "drive"')

    def read(self, raw: object) -> Signals:
        if isinstance(raw, Diagram):
            closed_loop = raw.bode("wanted", "drive.w1", OMEGA).response
            run = raw.simulate(SETTLING_TIME, 41, sources={"wanted": SATURATING_STEP}, allow_unstable=True)
            peak_torque = float(abs(run["drive.M"]).max())
            # A loop without a limit may reach any torque, so the stored value is capped.
            raw = to_signals(equivalent_loop_gain(closed_loop), min(peak_torque, SATURATING_STEP))
        return read_signals(raw, STORED_LENGTHS)
