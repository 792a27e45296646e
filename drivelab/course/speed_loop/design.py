"""The design question: what the student chooses and predicts, and the key's search for a design that passes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from drivelab.course.speed_loop import acceptance
from drivelab.course.speed_loop.acceptance import LOW_PASS, NO_FILTER, NOTCH, controller_of
from drivelab.course.speed_loop.bench import as_measured
from drivelab.course.speed_loop.loop import Controller, Drive, symmetric_optimum
from drivelab.course.speed_loop.solution import ControllerDesign, SpeedLoopSolution
from drivelab.course.speed_loop.step_response import StepResponses
from drivelab.course.variants import round_to
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import Design, Option, Parameter, Prediction, Slip
from drivelab.text import fold


@dataclass(frozen=True)
class Switch(Option):
    """A parameter of a design that is either True or False."""

    def read(self, raw: object) -> Any:
        if isinstance(raw, bool | np.bool_):
            return bool(raw)
        return super().read(raw) == str(True)


@dataclass(frozen=True)
class Tuning:
    """A rule that gives a design: a filter, and the symmetric optimum for the delay that it leaves."""

    filter: str
    frequency_ratio: float  # the filter's frequency over the resonance
    zeta: float = 0.7
    spacing: float = 2.3  # the symmetric optimum's a

    def design(self, drive: Drive, M_limit: float) -> ControllerDesign:
        """Apply the rule to a drive. The reference filter cancels the PI controller's zero."""
        filter_hz = self.frequency_ratio * drive.shaft.resonance / math.tau
        untuned = Controller(
            0, 0, 0, filter_hz, acceptance.NOTCH_ZETA_ZERO, self.zeta, low_pass=self.filter == LOW_PASS
        )
        total_delay = drive.delay + drive.lag + untuned.filter_delay
        Kp, Ki = symmetric_optimum(drive.shaft.J1 + drive.shaft.J2, total_delay, self.spacing)
        return {
            "filter": self.filter,
            "filter_hz": round_to(filter_hz, 3),
            "zeta": self.zeta,
            "Kp": round_to(Kp, 3),
            "Ki": round_to(Ki, 3),
            "T_ref": round_to(Kp / Ki, 3),
            "M_limit": M_limit,
            "anti_windup": True,
        }


# The notch lies a little below the resonance, so that it also covers a softer coupling.
USUAL_TUNINGS = (Tuning(NOTCH, 0.95), Tuning(LOW_PASS, 0.45))
STRONGER_TUNINGS = (Tuning(NOTCH, 0.95, zeta=1.1), Tuning(LOW_PASS, 0.35))


def _tunings() -> Iterator[Tuning]:
    """Yield the rules that the key tries. The first four suit every drawn variant, and the others an instructor's."""
    yield Tuning(NOTCH, 0.92)  # This leaves more in reserve for a softer coupling.
    yield from USUAL_TUNINGS
    yield Tuning(NOTCH, 0.95, zeta=0.8)
    for spacing, tuning in product((2.15, 2.3, 2.6, 3, 3.5), USUAL_TUNINGS + STRONGER_TUNINGS):
        yield replace(tuning, spacing=spacing)


def passing_design(w: SpeedLoopSolution) -> ControllerDesign:
    """Find a design for the key, or raise `InputError`."""
    M_limit = min(round_to(w.torque_limit, 3), w.M_max)
    for tuning in _tunings():
        design = tuning.design(as_measured(w), M_limit)
        is_quiet = acceptance.torque_noise(controller_of(design), w) <= acceptance.MAX_TORQUE_NOISE * w.M_max
        if is_quiet and all(check.passed for check in acceptance.acceptance_test(design, w)):
            return design
    raise InputError(
        tr(
            "No notch filter or low-pass filter meets this specification with the symmetric optimum. "
            "Relax t_rise, t_start, w_step, M_load, w_dip, w_noise, M_shaft or M_max. You can also change "
            "the drive through J1, J2, K_shaft, b_shaft, delay or lag."
        )
    )


def rigid_design(w: SpeedLoopSolution) -> ControllerDesign:
    """Return the tuning of part 1, which has no filters."""
    return {
        "filter": NO_FILTER,
        "filter_hz": 100.0,
        "zeta": 1.0,
        "Kp": w.Kp,
        "Ki": w.Ki,
        "T_ref": 0.0,
        "M_limit": w.torque_limit,
        "anti_windup": False,
    }


def _gain_at_resonance(design: ControllerDesign, drive: Drive) -> float:
    omega = np.array(drive.shaft.resonance)
    return float(abs(controller_of(design).response(omega) * drive.response(omega)))


def _softest_drive(w: SpeedLoopSolution) -> Drive:
    """Return the drive with the lowest resonance: the heaviest load on the softened coupling."""
    return acceptance.tested_drives(w, acceptance.SOFTENING)[-1]


def _run(design: ControllerDesign, w: SpeedLoopSolution) -> StepResponses:
    return acceptance.step_responses(controller_of(design), w)


NOT_SOFTENED = Slip(
    "coupling-not-softened",
    "You used the stiffness that you measured. The lowest resonance belongs to a stiffness that "
    "is 20 % lower.",
)
NOMINAL_INERTIA = Slip(
    "nominal-inertia",
    "You used J_2 itself, but the resonance is lowest with the largest inertia of the load.",
)
LAG_IGNORED = Slip(
    "gain-of-lag-left-out",
    "The magnitude of the lag is missing. The lag also reduces the loop gain at the resonance.",
)
BETTER_LOAD = Slip(
    "better-load",
    "This is the smaller of the results for the two load inertias. Simulate both, and give the "
    "larger result.",
)
UNFILTERED_SETPOINT = Slip(
    "reference-filter-bypassed",
    'Your model does not use the output of the reference filter. The input of the sum "error" '
    'must be "reference", and not "wanted".',
)

PREDICTIONS: tuple[Prediction[SpeedLoopSolution], ...] = (
    Prediction(
        "resonance_gain",
        "the loop gain at the lowest resonance",
        unit="",
        solve=lambda design, w: _gain_at_resonance(design, _softest_drive(w)),
        tolerance=0.04,
        zero=0.01,
        hint="Find the resonance frequency in rad/s for the stiffness 0.8c and the load inertia 1.2J_2. At "
        "this frequency, multiply the magnitudes of the controller, the filter, the lag and the "
        "mechanics.",
        slips={
            NOT_SOFTENED: lambda design, w: _gain_at_resonance(design, acceptance.tested_drives(w)[-1]),
            NOMINAL_INERTIA: lambda design, w: _gain_at_resonance(
                design, _softest_drive(w).with_mechanics(J2=w.J2)
            ),
            LAG_IGNORED: lambda design, w: _gain_at_resonance(design, replace(_softest_drive(w), lag=0)),
        },
    ),
    Prediction(
        "dip",
        "the dip after the load step",
        unit="rad/s",
        solve=lambda design, w: max(acceptance.speed_dips(_run(design, w))),
        tolerance=0.03,
        hint="Simulate the load step with both load inertias, and find the lowest speed of the load in "
        "each run. Give the larger fall as a positive number. The result has a meaning only if your "
        "loop is stable.",
        slips={BETTER_LOAD: lambda design, w: min(acceptance.speed_dips(_run(design, w)))},
    ),
    Prediction(
        "shaft_peak",
        'the peak torque in the shaft in the case "stop"',
        unit="N·m",
        solve=lambda design, w: max(acceptance.shaft_peaks(_run(design, w))),
        tolerance=0.03,
        hint='Simulate the case "stop" with both load inertias. In each run, find the largest magnitude of '
        '"drive.Ms", which can occur at a negative torque. Give the larger of the two results.',
        slips={
            BETTER_LOAD: lambda design, w: min(acceptance.shaft_peaks(_run(design, w))),
            UNFILTERED_SETPOINT: lambda design, w: max(
                acceptance.shaft_peaks(_run(design | {"T_ref": 0.0}, w))
            ),
        },
    ),
)

PI_PARAMETERS = (
    Parameter("Kp", "N·m·s/rad", 0.001, 1000),
    Parameter("Ki", "N·m/rad", 0.001, 1e6),
    Parameter("M_limit", "N·m", 0.01, 1000),
)
ANTI_WINDUP = Switch("anti_windup", lambda: ("True", "False"), "True or False")

DESIGN = Design[SpeedLoopSolution](
    "controller",
    "Your controller",
    parameters=(
        Option(
            "filter",
            lambda: acceptance.FILTERS,
            '"notch", "low-pass" or "none"',
            lambda name: fold(name.replace("-", "")),
        ),
        Parameter("filter_hz", "Hz", 1, 5000),
        Parameter("zeta", "", 0.05, 5),
        Parameter("T_ref", "s", 0, 1),
        *PI_PARAMETERS,
        ANTI_WINDUP,
    ),
    measured=("K", "b"),
    predictions=PREDICTIONS,
    test=acceptance.acceptance_test,
    solve=passing_design,
    start=rigid_design,
    points=6,
    method="Use a notch filter at 0.92 to 0.95 of the resonance frequency if the noise allows it, and "
    "otherwise a low-pass filter at about 0.45 of that frequency. Tune by the symmetric optimum "
    "with a ≈ 2.3, including the delay of the filter. Set T_ref = T_i, keep the torque limit of "
    "part 1, and use anti-windup.",
    hint="The permitted dip gives the smallest K_p that you can use. If a notch filter passes too much "
    "noise at this gain, choose the low-pass filter. Make the filter reduce the resonance enough "
    "for the softer coupling, but not much more, because its delay lowers the gains. Then choose "
    "T_ref so that the denominator of the reference filter equals the factor T_i·s + 1 of the PI "
    "controller.",
)
