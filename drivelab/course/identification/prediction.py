"""Model validation: a student's network is marked by how well it predicts a run that they have not seen.

In that run a pulse of torque accelerates the drive, which then coasts. Three features of the motion are compared: the
first period of the ringing, the speed that the drive reaches, and the speed that it loses while coasting. They depend
mainly on the stiffness, the total inertia and the friction in turn, so the feedback can say where to look.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from drivelab.course.identification.bench import Servo
from drivelab.course.identification.solution import ServoSolution
from drivelab.course.models import ModelQuestion, Signals, read_signals, rounded
from drivelab.language import tr, translatable
from drivelab.marking import Ruling
from drivelab.simulation import Network, Pulse

# Stored answers depend on this run, whose samples are 0.4 ms apart, and on what is kept of it.
TORQUE = Pulse(2, 0.5)  # 2 N·m for 0.5 s
DURATION = 1.5  # s
POINTS = 3751
EARLY_COASTING = slice(1250, 1750)  # the 0.2 s after the pulse
LATE_COASTING = slice(-500, None)  # the last 0.2 s
STORED_LENGTHS = {"twisting": 76, "coasting": 2}

# The permitted relative error of each feature. It is a little more than can result from errors of 5 % in the inertias
# and the stiffness, and of 10 % in the friction. The limits scale with the tolerance, if an instructor changes that.
TOLERANCE = 0.1
ERROR_LIMITS = {"ringing": 0.33, "speed": 0.08, "slowing": 0.2}
ADVICE = {
    "ringing": translatable(
        "The shaft of your model rings differently from that of the bench. Check the spring, and "
        "check which inertia belongs to the motor."
    ),
    "speed": translatable(
        "Your model reaches a different speed from the bench. Check the two inertias, and check that "
        "the model has no extra torque."
    ),
    "slowing": translatable(
        "Your model slows down differently from the bench. Check the dry friction and the damper to "
        "the ground."
    ),
}


def validation_run(model: Network) -> Signals:
    """Simulate the run. Return ω1 − ω2 at its start, and the load's mean speed early and late in the coasting."""
    run = model.simulate(DURATION, POINTS, sources={"M": TORQUE})
    twisting = (run["w1"] - run["w2"])[: STORED_LENGTHS["twisting"]]
    coasting = [run["w2"][EARLY_COASTING].mean(), run["w2"][LATE_COASTING].mean()]
    return {"twisting": rounded(twisting, 5), "coasting": rounded(coasting)}


@lru_cache(maxsize=256)
def expected_run(servo: Servo) -> Signals:
    """Return the validation run of a correct model of this drive."""
    return validation_run(servo.network())


def _relative_error(error: float, scale: float) -> float:
    if scale == 0:
        return math.inf if error else 0.0
    return abs(error / scale)


def _ringing_error(given: Signals, expected: Signals) -> float:
    """Compare only the first period, since the effect of even a small error in frequency grows with time."""
    given_ringing = np.array(given["twisting"])
    expected_ringing = np.array(expected["twisting"])
    upward_crossings = np.flatnonzero((expected_ringing[:-1] < 0) & (expected_ringing[1:] >= 0))
    end = upward_crossings[0] + 1 if len(upward_crossings) else len(expected_ringing)
    difference = given_ringing - expected_ringing
    return _relative_error(math.hypot(*difference[:end]), math.hypot(*expected_ringing[:end]))


def _scaled_errors(given: Signals, expected: Signals) -> dict[str, float]:
    """Return the error of each feature, scaled so that it equals TOLERANCE at its limit."""
    given_speed, given_final_speed = given["coasting"]
    expected_speed, expected_final_speed = expected["coasting"]
    given_loss = given_speed - given_final_speed
    expected_loss = expected_speed - expected_final_speed
    loss_scale = max(expected_loss, 0.005 * expected_speed)  # A drive without friction hardly slows at all.
    errors = {
        "ringing": _ringing_error(given, expected),
        "speed": _relative_error(given_speed - expected_speed, expected_speed),
        "slowing": _relative_error(given_loss - expected_loss, loss_scale),
    }
    return {feature: TOLERANCE * error / ERROR_LIMITS[feature] for feature, error in errors.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class PredictionQuestion(ModelQuestion[ServoSolution]):
    """A question whose answer is a network, which is marked by its validation run."""

    tolerance: float | None = TOLERANCE
    feature_advice: Mapping[str, str] = field(default_factory=lambda: ADVICE)

    @property
    def expects(self) -> str:
        return tr('your Network, with the inertias named "w1" and "w2" and the motor\'s torque "M"')

    def read(self, raw: object) -> Signals:
        if isinstance(raw, Network):
            return validation_run(raw)
        return read_signals(raw, STORED_LENGTHS)

    def distance(self, given: Signals, expected: Signals) -> float:
        return max(_scaled_errors(given, expected).values())

    def compare(self, given: Signals, expected: Signals, tolerance: float) -> Ruling:
        errors = _scaled_errors(given, expected)
        # Written with `not`, so that an error of NaN fails too.
        advice = [self.feature_advice[feature] for feature, error in errors.items() if not error <= tolerance]
        if advice:
            return Ruling(0.0, " ".join(map(tr, advice)))
        return Ruling(
            1.0,
            tr(
                "Your model correctly predicts the ringing, the speed and the slowing down in a run that you "
                "have not seen."
            ),
        )

    def show(self, value: Signals) -> str:
        return tr("the motion that your model predicts for a pulse of torque")
