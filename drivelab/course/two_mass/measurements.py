"""The questions on the bench: three measurements, and a model with backlash that must match the record."""

import math
from functools import lru_cache
from typing import ClassVar

from drivelab.course.models import ModelQuestion, rounded
from drivelab.course.two_mass.machine import as_built
from drivelab.course.two_mass.models import Drive, network
from drivelab.course.two_mass.questions import NO_LOAD
from drivelab.course.two_mass.solution import TwoMassSolution
from drivelab.errors import InputError, wrong_type
from drivelab.language import tr
from drivelab.marking import AtLeast, AtMost, Exactly, Measurement, Question, Slip
from drivelab.marking.experiment import Need
from drivelab.marking.quantities import read_numbers
from drivelab.simulation import Network, Sine, Step

# A record holds this run of the student's model. Stored answers depend on both values.
MATCHED_DURATION = 0.06  # s
MATCHED_SAMPLES = 61

HALF_THE_GAP = Slip(
    "half-the-gap",
    "This is only half of the gap. The teeth start in the middle, and the gap reaches from one "
    "flank to the other.",
)
AXES_SWAPPED = Slip(
    "twist-over-torque",
    "This is the twist divided by the torque. The stiffness is the torque divided by the twist, "
    "so exchange the two arrays in your fit.",
)
NO_BACKLASH = Slip(
    "backlash-left-out",
    "In this model, the teeth are in contact from the start. Add the backlash to the model.",
)
DRAWN_STIFFNESS = Slip(
    "stiffness-from-the-drawing",
    "This model has the stiffness from the drawing. Use the stiffness that you measured.",
)


FLANKS: tuple[Need[TwoMassSolution], ...] = (
    AtLeast(
        "torque.amplitude",
        "run-too-weak",
        "The sine is too weak to press the teeth firmly against both flanks.",
        sound=lambda w: 0.8 * w.M,
        limit=lambda w: w.M_friction,
    ),
    Exactly("brake", "wrong-setting", "The load is not braked.", sound=lambda w: True),
    AtMost(
        "torque.hz",
        "wrong-setting",
        "The sine is so fast that it makes the drive oscillate.",
        sound=1,
    ),
    AtLeast(
        "duration",
        "log-too-short",
        "The run ends before the teeth have been pressed against both flanks.",
        sound=4,
    ),
    Exactly(
        "torque",
        "wrong-setting",
        "This signal does not press the teeth slowly against both flanks.",
        sound=lambda w: Sine(0.8 * w.M, 1),
    ),
)
RINGING: tuple[Need[TwoMassSolution], ...] = (
    Exactly(
        "brake", "wrong-setting", "The load is braked, so only the motor oscillates.", sound=lambda w: False
    ),
    AtLeast(
        "duration",
        "log-too-short",
        "The run contains too few oscillations for a narrow peak in the spectrum.",
        sound=0.5,
    ),
    AtLeast(
        "torque.value",
        "run-too-weak",
        "The step is too small to keep the teeth in contact.",
        sound=lambda w: w.M,
    ),
    Exactly(
        "torque",
        "wrong-setting",
        "The drive does not ring freely under this signal.",
        sound=lambda w: Step(w.M),
    ),
)


class RingingMeasurement(Measurement[TwoMassSolution]):
    """The measurement of the ringing frequency, which has advice of its own for a wrong answer."""

    advice: ClassVar[str] = (
        "The peak of the spectrum is in the wrong place if the time interval is too short, or if the "
        "teeth separate during it. Run the bench with the load free, leave out the first few "
        "oscillations, and use all the rest of the record."
    )


MEASUREMENTS: tuple[Question[TwoMassSolution], ...] = (
    Measurement(
        "stiffness",
        "Stiffness, as built",
        unit="N·m/rad",
        solve=lambda w: as_built(w).drive.K,
        drawing=lambda w: w.K,
        needs=FLANKS,
        tolerance=0.03,
        method="The slope of shaft torque against twist on one flank, with the load braked",
        hint="Select only the readings with a clearly positive torque, and fit a straight line to them. By "
        "Hooke's law, the stiffness is the change of the torque divided by the change of the twist.",
        slips={AXES_SWAPPED: lambda w: 1 / as_built(w).drive.K},
    ),
    Measurement(
        "gap",
        "Gap of the backlash",
        unit="rad",
        solve=lambda w: as_built(w).gap,
        drawing=lambda w: 0.0,
        needs=FLANKS,
        method="The distance between the twists at which the lines of the two flanks reach zero torque",
        hint="The shaft has no elastic twist where its torque is zero. For each flank, solve slope·twist + "
        "intercept = 0 for the twist. The gap is the distance between these two twists.",
        slips={HALF_THE_GAP: lambda w: as_built(w).gap / 2},
    ),
    RingingMeasurement(
        "ringing_hz",
        "Ringing frequency, as built",
        unit="Hz",
        solve=lambda w: 1 / as_built(w).period,
        drawing=lambda w: w.resonance_hz,
        tolerance=0.025,
        needs=RINGING,
        method="The highest peak in the spectrum of the shaft's torque after a step, once the teeth stay in "
        "contact",
        hint="Leave out the first 0.1 s of the record, and use all the rest. The frequency of the highest "
        "peak is `hz[lines.argmax()]`.",
    ),
)


def shaft_torque_after_step(model: Network) -> list[float]:
    """Simulate a model from rest, and return the magnitude of its shaft's torque in N·m."""
    run = model.simulate(MATCHED_DURATION, MATCHED_SAMPLES)
    if "Ms" not in run.signals:
        raise InputError(tr('The model has no signal named "Ms".'))
    return rounded(abs(run["Ms"]))  # A backlash may be joined either way round.


@lru_cache(maxsize=256)
def _expected_torque(drive: Drive, gap: float) -> list[float]:
    return shaft_torque_after_step(network(drive, gap))


def _measured_drive(w: TwoMassSolution, **changes: float) -> Drive:
    """Return the drive with the stiffness that the student measured, and with any other `changes`."""
    return Drive.from_values(w, K=w.stiffness, **changes)


class MatchedModelQuestion(ModelQuestion[TwoMassSolution]):
    """A question whose answer is a network. It is marked by the RMS error of its shaft's torque over the peak."""

    advice: ClassVar[str] = (
        "Your model does not agree with the record yet. Plot both torques together, and look at where "
        "they differ."
    )

    @property
    def expects(self) -> str:
        return tr('your Network, with a backlash named "Ms"')

    def read(self, raw: object) -> list[float]:
        if isinstance(raw, Network):
            return shaft_torque_after_step(raw)
        if isinstance(raw, list) and len(raw) == MATCHED_SAMPLES:
            return read_numbers(raw, "")
        raise wrong_type(raw)

    def distance(self, given: list[float], expected: list[float]) -> float:
        rms_error = math.dist(given, expected) / math.sqrt(MATCHED_SAMPLES)
        peak = max(abs(torque) for torque in expected)
        return rms_error / (peak + 1e-12)

    def show(self, value: list[float]) -> str:
        return tr("its shaft's torque after the step")


MATCHED_MODEL = MatchedModelQuestion(
    "matched_model",
    "Your model of the bench",
    solve=lambda w: _expected_torque(_measured_drive(w), w.gap),
    right_model=lambda w: network(_measured_drive(w), w.gap),
    tolerance=0.02,
    points=2,
    method="the network with a backlash of the measured gap and stiffness, and the damping b, as its shaft",
    hint="Copy your network, and replace both the spring and the damper by one backlash. Then compare "
    "its torque with the record. The gap determines the time of the first impact, and the "
    "stiffness determines the period of the ringing.",
    slips={
        NO_BACKLASH: lambda w: _expected_torque(_measured_drive(w), 0),
        HALF_THE_GAP: lambda w: _expected_torque(_measured_drive(w), w.gap / 2),
        DRAWN_STIFFNESS: lambda w: _expected_torque(Drive.from_values(w), w.gap),
        NO_LOAD: lambda w: _expected_torque(_measured_drive(w, M_load=0), w.gap),
    },
)
