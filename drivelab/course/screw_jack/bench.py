"""The jack as built, its bench, and what the student measures on it.

In steady lifting the motor's torque is a straight line in the weight: M = M_0 + slope·G_test. The student fits
that line to several runs. Its slope gives the screw's efficiency, and from that the friction coefficient of the thread.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from drivelab.course.bench import Bench, Sensor, experiment, per_machine, sample_times, setting
from drivelab.course.screw_jack.solution import ScrewJackSolution
from drivelab.course.variants import VariantRandom
from drivelab.language import tr, translatable
from drivelab.marking import AtLeast, Measurement, Question, Slip
from drivelab.mechanics.constants import RPM
from drivelab.mechanics.threads import (
    TRAPEZOIDAL,
    thread_efficiency,
    thread_friction,
)
from drivelab.recording import Recording

SAMPLE_RATE = 200  # Hz
REST_TIME = 1.0  # s, for which the brake holds the load
RUN_UP_TIME = 0.5  # s
DEFAULT_DURATION = 6  # s
LONGEST_DURATION = 20  # s
OVERLOAD = 1.25  # the heaviest weight that may be lifted, over G
TORQUE_RIPPLE = 0.008  # the relative swing of the screw's torque in each turn, which its runout causes

LEAST_FRICTION_CHANGE = 0.15  # relative to the drawing's, so that the drawing cannot pass as measured
MOST_FRICTION = 1.6  # times the drawing's


@dataclass(frozen=True)
class BuiltJack:
    """The properties of a jack that its drawing does not give."""

    mu: float  # the friction coefficient of the thread
    idle_torque: float  # N·m at the motor, from the seals and the oil
    sensor_offset: float  # N·m
    slope: float  # N·m of motor torque for each N of weight


def build_jack(
    w: ScrewJackSolution, rng: VariantRandom[ScrewJackSolution], is_preferred: Callable[[float], bool]
) -> BuiltJack:
    """Draw the true friction of a jack, its idle torque, and the offset of its torque sensor.

    The friction is well away from the drawing's. If possible, it is also one that `is_preferred`.
    """
    drawn_mu = thread_friction(w.lead, w.d2, w.eta_screw)
    plausible = [thousandths / 1000 for thousandths in range(90, 201)]
    distinct = [mu for mu in plausible if abs(mu - drawn_mu) > LEAST_FRICTION_CHANGE * drawn_mu]
    preferred = [mu for mu in distinct if is_preferred(mu) and mu < MOST_FRICTION * drawn_mu]
    mu = rng.pick(preferred or distinct)
    slope = w.reduction_radius / (w.eta_gear**w.stages * thread_efficiency(w.lead, w.d2, mu))
    idle_torque = rng.between(0.08, 0.18, 0.001) * slope * w.G
    sensor_offset = rng.pick((-1, 1)) * rng.between(0.25, 0.5, 0.01) * idle_torque
    return BuiltJack(mu, idle_torque, sensor_offset, slope)


@per_machine
def as_built(w: ScrewJackSolution, rng: VariantRandom[ScrewJackSolution]) -> BuiltJack:
    return build_jack(w, rng, lambda mu: True)


class JackBench(Bench[ScrewJackSolution]):
    """The jack with a torque sensor and a tachometer on the motor's shaft."""

    @experiment
    def run(self, weight: float, duration: float = DEFAULT_DURATION) -> Recording:
        """Lift a test `weight` in N, which can be at most 1.25·G, and record the run for `duration` s.

        The brake holds the load for the first second. Then the motor accelerates for half a second, and after that
        its speed is constant. The record contains the motor's "torque" in N·m and "motor_speed" in rad/s.
        """
        w, jack = self._solution, as_built(self._solution)
        weight = setting(
            "weight", weight, "N", 0, OVERLOAD * w.G, tr("A heavier weight would overload the nut.")
        )
        time_to_top = REST_TIME + RUN_UP_TIME + w.length / w.v
        longest = min(LONGEST_DURATION, max(DEFAULT_DURATION, time_to_top))
        duration = setting(
            "duration",
            duration,
            "s",
            0.1,
            longest,
            tr("The logger's memory and the length of the screw limit the duration of a run."),
        )

        t = sample_times(duration, SAMPLE_RATE)
        top_speed = w.n_motor * RPM
        speed = top_speed * np.clip((t - REST_TIME) / RUN_UP_TIME, 0, 1)
        screw_angle = np.cumsum(speed) / (SAMPLE_RATE * w.ratio)
        inertia = w.total_inertia + (weight / w.G - 1) * w.load_inertia
        static_torque = jack.idle_torque + jack.slope * weight * (1 + TORQUE_RIPPLE * np.sin(screw_angle))
        dynamic_torque = np.where(speed < top_speed, inertia * top_speed / RUN_UP_TIME, 0)
        torque = np.where(speed > 0, static_torque + dynamic_torque, 0)

        full_scale = jack.slope * w.G
        torque_sensor = Sensor.with_range(
            "torque", "N·m", full_scale, noise=0.01, counts=500, offset=jack.sensor_offset
        )
        tachometer = Sensor("motor_speed", "rad/s", noise=0.002 * top_speed, step=0.01)
        stretches = {
            translatable("the time at rest"): speed == 0,
            translatable("the acceleration"): (speed > 0) & (speed < top_speed),
            translatable("the steady lifting"): speed == top_speed,
        }
        return self._record(t, {torque_sensor: torque, tachometer: speed}, stretches)


OFFSET_LEFT_IN = Slip(
    "offset-not-removed",
    "Your value still includes the offset of the sensor. While the brake holds the load, the "
    "motor gives no torque. Find what the sensor reads during that time, and subtract it.",
)
GEARS_LEFT_IN = Slip(
    "gear-losses-left-in",
    "This is the efficiency of the gears and the screw together. Divide it by the efficiency of "
    "all the gear stages.",
)
IDLE_TORQUE_LEFT_IN = Slip(
    "idle-torque-left-in",
    "You counted the idle torque as a loss in the screw. Use the slope of your line, and not the "
    "torque of a single run.",
)
SQUARE_THREAD = Slip(
    "flank-angle-left-out",
    "Your value is tan ρ′, and not μ. These two differ because the flanks of the thread are inclined by 15°.",
)


LONG_ENOUGH = AtLeast[ScrewJackSolution](
    "duration",
    "log-too-short",
    "The run ends before the jack has lifted the load at a constant speed for long enough.",
    sound=DEFAULT_DURATION,
    limit=REST_TIME + RUN_UP_TIME + 0.01,
)


def screw_efficiency(w: ScrewJackSolution, slope: float) -> float:
    """Return the screw's efficiency, from the `slope` of the motor's torque against the weight, in N·m/N."""
    return w.reduction_radius / (slope * w.eta_gear**w.stages)


MEASUREMENTS: tuple[Question[ScrewJackSolution], ...] = (
    Measurement(
        "idle_torque",
        "Idle torque",
        unit="N·m",
        solve=lambda w: as_built(w).idle_torque,
        drawing=lambda w: 0.0,
        tolerance=0.04,
        needs=[LONG_ENOUGH],
        method="Remove the offset of the sensor, fit M = M_0 + slope·G_test to the steady torques, and read "
        "the line at G_test = 0",
        hint="In each run, find the mean torque at constant speed, and subtract the mean reading while the "
        "motor is off. The idle torque is the value of your fitted line at zero weight.",
        slips={OFFSET_LEFT_IN: lambda w: as_built(w).idle_torque + as_built(w).sensor_offset},
    ),
    Measurement(
        "screw_efficiency",
        "Efficiency of the screw, as built",
        solve=lambda w: screw_efficiency(w, as_built(w).slope),
        drawing=lambda w: w.eta_screw,
        tolerance=0.02,
        needs=[LONG_ENOUGH],
        slip_names={"whole-record": "mean-of-the-whole-record"},
        method="η_screw = r/(slope·η_gear^k)",
        hint="Leave out the idle torque, and write the power balance for a test weight with the "
        "efficiencies of the gears and the screw. Solve it for the torque of the motor. The factor "
        "that multiplies the test weight is the slope of your line. Set this factor equal to `slope`, "
        "and solve for the efficiency of the screw.",
        slips={
            GEARS_LEFT_IN: lambda w: w.reduction_radius / as_built(w).slope,
            IDLE_TORQUE_LEFT_IN: lambda w: screw_efficiency(
                w, as_built(w).slope + as_built(w).idle_torque / w.G
            ),
        },
    ),
    Measurement(
        "friction",
        "Friction coefficient of the thread",
        solve=lambda w: thread_friction(w.lead, w.d2, w.screw_efficiency),
        drawing=lambda w: thread_friction(w.lead, w.d2, w.eta_screw),
        tolerance=0.025,
        method="ρ′ = arctan(tan λ/η_screw) − λ, with tan λ = s/(πd_2); μ = tan ρ′·cos 15°",
        hint="First find the lead angle λ. Then solve the formula of the efficiency for tan(λ + ρ′), and "
        "use `np.arctan` to find the friction angle ρ′. Finally, find μ from tan ρ′.",
        slips={SQUARE_THREAD: lambda w: w.friction / math.cos(TRAPEZOIDAL)},
    ),
)
