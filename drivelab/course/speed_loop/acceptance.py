"""The acceptance test of a controller, on the drive as the student measured it.

A notch costs the least delay, and so gives the smallest dip under a load, but it passes the sensor's noise. A low-pass
does the opposite. The specification decides between them. The reference filter lies outside the loop, so it acts only
on the steps of the setpoint and on the stop.
"""

import math
from functools import lru_cache

import numpy as np

from drivelab.course.speed_loop.bench import as_measured
from drivelab.course.speed_loop.loop import Controller, Drive, sensitivity
from drivelab.course.speed_loop.solution import ControllerDesign, SpeedLoopSolution
from drivelab.course.speed_loop.step_response import StepResponses, Trial, is_stable, simulate_steps
from drivelab.language import tr
from drivelab.marking import Check

NOTCH, LOW_PASS, NO_FILTER = FILTERS = ("notch", "low-pass", "none")
NOTCH_ZETA_ZERO = 0.02

LOAD_FACTORS = (0.8, 1.2)  # times the load's nominal inertia
SOFTENING = 0.8  # the stiffness of a warm or worn coupling, as a share of the measured one
SMALL, LARGE, LOAD_STEP, STOP = range(4)  # the indices of the trials
SMALL_STEP_SHARE = 0.01  # of the large step
STOP_TIME = 0.5  # times t_start
RECOVERY_TIME = 2  # times t_rise
RECOVERY_BAND = 0.2  # times w_dip
NOISE_HZ = 1000

MAX_OVERSHOOT = 15  # %
MAX_SENSITIVITY = 2
MAX_SOFTENED_SENSITIVITY = 6
LIMIT_ROUNDING = 0.02  # the share by which a rounded torque limit may exceed the safe one
MAX_TORQUE_NOISE = 0.02  # times M_max

_simulate = lru_cache(maxsize=16)(
    simulate_steps
)  # The predictions, the test and the plot share one simulation.


def controller_of(design: ControllerDesign) -> Controller:
    """Return the controller that a design describes."""
    return Controller(
        design["Kp"],
        design["Ki"],
        design["M_limit"],
        design["filter_hz"],
        zeta_zero=design["zeta"] if design["filter"] == NO_FILTER else NOTCH_ZETA_ZERO,
        zeta_pole=design["zeta"],
        anti_windup=design["anti_windup"],
        low_pass=design["filter"] == LOW_PASS,
        T_ref=design["T_ref"],
    )


def tested_drives(w: SpeedLoopSolution, softening: float = 1.0) -> tuple[Drive, ...]:
    """Return the drive as measured with its lightest and its heaviest load, and its stiffness times `softening`."""
    return _with_extreme_loads(as_measured(w), softening)


@lru_cache(maxsize=16)  # Every prediction, slip and check of a design asks for the same drives.
def _with_extreme_loads(drive: Drive, softening: float) -> tuple[Drive, ...]:
    shaft = drive.shaft
    return tuple(drive.with_mechanics(J2=factor * shaft.J2, K=softening * shaft.K) for factor in LOAD_FACTORS)


def step_responses(controller: Controller, w: SpeedLoopSolution) -> StepResponses:
    """Simulate the four trials with both loads, for long enough that the speed rises, overshoots and recovers."""
    trials = (
        Trial(step=SMALL_STEP_SHARE * w.w_step),
        Trial(step=w.w_step),
        Trial(load=w.M_load),
        Trial(step=w.w_step, stop_time=STOP_TIME * w.t_start),
    )
    duration = max(1.25 * w.t_start + w.t_rise, 2 * RECOVERY_TIME * w.t_rise)
    return _simulate(tested_drives(w), controller, trials, duration)


def sensitivity_peak(drives: tuple[Drive, ...], controller: Controller) -> float:
    """Return the largest |1/(1 + L)| of any of the drives."""
    return max(float(sensitivity(drive, controller)[1].max()) for drive in drives)


def speed_dips(run: StepResponses) -> list[float]:
    """Return how far the load's speed falls after the load step, in rad/s, with each load."""
    return [float(-speed.min()) for speed in run.load_speed[:, :, LOAD_STEP].T]


def shaft_peaks(run: StepResponses) -> list[float]:
    """Return the largest torque in the shaft during the run-up and its stop, in N·m, with each load."""
    return [float(abs(torque).max()) for torque in run.shaft_torque[:, :, STOP].T]


def torque_noise(controller: Controller, w: SpeedLoopSolution) -> float:
    """Return the amplitude in N·m that the sensor's noise gives the controller's output."""
    return w.w_noise * float(abs(controller.response(np.array(math.tau * NOISE_HZ))))


def _softened_checks(controller: Controller, w: SpeedLoopSolution) -> list[Check]:
    drives = tested_drives(w, SOFTENING)
    advice = tr(
        "A softer coupling lowers the resonance frequency, and your filter does not reduce the gain "
        "enough at that frequency. Lower the frequency of the filter a little, or make a notch wider."
    )
    stable = Check(
        tr("stable when the stiffness falls by 20 %"),
        all(is_stable(drive, controller) for drive in drives),
        advice=advice,
    )
    if not stable.passed:
        return [stable]
    return [
        stable,
        Check(
            tr("sensitivity peak when the stiffness falls by 20 %"),
            sensitivity_peak(drives, controller),
            high=MAX_SOFTENED_SENSITIVITY,
            advice=advice,
        ),
    ]


def _loop_checks(controller: Controller, w: SpeedLoopSolution) -> list[Check]:
    return [
        Check(
            tr("sensitivity peak"),
            sensitivity_peak(tested_drives(w), controller),
            high=MAX_SENSITIVITY,
            advice=tr(
                "Find the peak in the plot of the sensitivity. If it is near the resonance, the filter must "
                "reduce the gain more there. If it is near the crossover frequency, choose a larger value of "
                "a."
            ),
        ),
        Check(
            tr("noise in the torque command"),
            torque_noise(controller, w),
            "N·m",
            high=MAX_TORQUE_NOISE * w.M_max,
            advice=tr(
                "Too much of the sensor's noise reaches the torque command. Which kind of filter has a small "
                "magnitude at {frequency} Hz?",
                frequency=NOISE_HZ,
            ),
        ),
    ]


def _setpoint_checks(run: StepResponses, w: SpeedLoopSolution) -> list[Check]:
    return [
        Check(
            tr("small step: rise time"),
            1000 * run.rise_time(SMALL),
            "ms",
            high=1000 * w.t_rise,
            advice=tr(
                "The speed rises too slowly after the small step. Shorten the time constant of the reference "
                "filter, or raise the crossover frequency."
            ),
        ),
        Check(
            tr("small step: overshoot"),
            run.overshoot(SMALL),
            "%",
            high=MAX_OVERSHOOT,
            advice=tr(
                "The zero of the PI controller causes an overshoot after the small step. Which filter can "
                "cancel this zero, and with which time constant?"
            ),
        ),
        Check(
            tr("large step: rise time"),
            1000 * run.rise_time(LARGE),
            "ms",
            high=1000 * w.t_start,
            advice=tr(
                "The speed rises too slowly after the large step. Check whether your torque limit is lower "
                "than necessary, or the time constant of the reference filter is too long."
            ),
        ),
        Check(
            tr("large step: overshoot"),
            run.overshoot(LARGE),
            "%",
            high=MAX_OVERSHOOT,
            advice=tr(
                "The speed overshoots too much after the large step. What happens to the integral term while "
                "the torque is at its limit, and which setting prevents this?"
            ),
        ),
    ]


def _load_checks(run: StepResponses, w: SpeedLoopSolution) -> list[Check]:
    late_error = abs(run.load_speed[run.t >= RECOVERY_TIME * w.t_rise, :, LOAD_STEP])
    return [
        Check(
            tr("load step: dip"),
            max(speed_dips(run)),
            "rad/s",
            high=w.w_dip,
            advice=tr(
                "To reduce the dip, you need a higher K_p. Choose a smaller value of a, or a filter with a "
                "shorter equivalent delay."
            ),
        ),
        Check(
            tr("load step: error after {factor} t_rise", factor=RECOVERY_TIME),
            float(late_error.max()),
            "rad/s",
            high=RECOVERY_BAND * w.w_dip,
            advice=tr(
                "The speed recovers too slowly after the load step. The integral term removes this error, so "
                "check whether the integral time is too long."
            ),
        ),
    ]


def acceptance_test(design: ControllerDesign, w: SpeedLoopSolution) -> list[Check]:
    """Check a controller. Each figure is the worse of the two loads.

    The figures of an unstable loop mean nothing, so only its stability is reported.
    """
    controller = controller_of(design)
    run = step_responses(controller, w)
    stable = Check(
        tr("stable with both loads"),
        run.stable,
        advice=tr(
            "The loop is unstable. Reduce its gain at the resonance with a notch filter or a low-pass "
            "filter, or reduce the gains of the controller. A reference filter cannot help, because it "
            "lies outside the loop."
        ),
    )
    if not run.stable:
        return [stable]
    return [
        stable,
        *_softened_checks(controller, w),
        *_loop_checks(controller, w),
        *_setpoint_checks(run, w),
        *_load_checks(run, w),
        Check(
            tr("peak torque in the shaft"),
            float(abs(run.shaft_torque).max()),
            "N·m",
            high=w.M_shaft,
            advice=tr(
                "The peak torque in the shaft is too high. Lower the torque limit, or use the reference "
                "filter to make the torque start and reverse more gently."
            ),
        ),
        # This shows no figure, since the safe limit is an answer of part 1.
        Check(
            tr("torque limit is safe for the shaft"),
            bool(controller.M_limit <= (1 + LIMIT_ROUNDING) * w.torque_limit),
            advice=tr(
                "A stop at another moment can load the shaft more than the stop in this test. Do not exceed "
                "the safe torque limit that you found in part 1."
            ),
        ),
        Check(
            tr("torque limit"),
            controller.M_limit,
            "N·m",
            high=w.M_max,
            advice=tr("The torque limit must not exceed M_max, which is the largest torque of the motor."),
        ),
    ]
