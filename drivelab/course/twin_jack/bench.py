"""The twin jack as built, its bench, and what the student measures on it.

Under a constant torque the lift accelerates uniformly: M = M_up + J·ε. Two run-ups at different torques give two
such equations, and so both the inertia J and the static torque M_up. Without any torque the lift sinks, since
its screws do not self-lock, and 0 = M_down + J·ε gives the static torque in lowering.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drivelab.arrays import Reals
from drivelab.course.bench import Bench, Sensor, experiment, per_machine, read_duration, sample_times, setting
from drivelab.course.twin_jack import wheels
from drivelab.course.twin_jack.cycle import DutyCycle, weight_torque
from drivelab.course.twin_jack.questions import chosen_motor
from drivelab.course.twin_jack.solution import TwinJackSolution
from drivelab.course.variants import VariantRandom, round_to
from drivelab.language import tr, translatable
from drivelab.marking import AtLeast, AtMost, Measurement, Question, Slip
from drivelab.marking.slips import RPM_FOR_RAD_PER_S
from drivelab.mechanics.constants import RPM
from drivelab.recording import Recording

SAMPLE_RATE = 1000  # Hz
REST_TIME = 0.1  # s, before the brake opens
BRAKE_MARGIN = 1.2  # the torque of a well-chosen brake, over the least that will do
UTILISATION_MARGIN = (
    0.025  # by which the choice of motor is clear, so that a sound measurement cannot change it
)
FRICTION_ATTEMPTS = 30
SELF_LOCKING_EFFICIENCY = 0.5  # of a screw in lifting


@dataclass(frozen=True)
class BuiltLift:
    """The properties of a twin jack that its drawing does not give."""

    wheel_inertias: dict[str, float]  # J2 to J9, in kg·m²
    cycle: DutyCycle  # with the motor that the static rule chooses


def drawn_inertia(w: TwinJackSolution) -> float:
    """Return the inertia in kg·m² of the rotor and the referred load, which are all that the drawing gives."""
    return chosen_motor(w).inertia + w.m * (w.v / (w.final_speed_rpm * RPM)) ** 2


def lowering_torque(w: TwinJackSolution, screw_efficiency: float, extra_loss: float = 1) -> float:
    """Return the static torque at the motor in lowering, in N·m.

    A screw with the efficiency η in lifting has the reverse efficiency 2 − 1/η. The efficiency of the belt and the
    gears is the drawing's, divided by `extra_loss`.
    """
    from_each_screw = weight_torque(w) / 2 * (2 - 1 / screw_efficiency)
    transmission = w.eta_belt * w.eta_gear**3 / extra_loss
    if from_each_screw > 0:  # The load drives the motor.
        return from_each_screw * (1 + w.eta_chain) * transmission
    return from_each_screw * (1 + 1 / w.eta_chain) / transmission


def _draw_static_torques(w: TwinJackSolution, rng: VariantRandom[TwinJackSolution]) -> tuple[float, float]:
    """Draw the torques in N·m in lifting and in lowering, for a lift that needs 5 to 40 % more power than drawn.

    The screws and the transmission share the extra loss, but a screw that runs backwards on the drawing still does so.
    """
    excess = rng.between(1.05, 1.4, 0.002)
    screw_efficiency = w.eta_screw / math.sqrt(excess)
    if w.eta_screw > SELF_LOCKING_EFFICIENCY:
        least_margin = rng.between(0.45, 0.9, 0.01) * (w.eta_screw - SELF_LOCKING_EFFICIENCY)
        screw_efficiency = max(screw_efficiency, SELF_LOCKING_EFFICIENCY + least_margin)
    extra_loss = excess * screw_efficiency / w.eta_screw
    return excess * w.final_torque, lowering_torque(w, screw_efficiency, extra_loss)


def build_lift(
    w: TwinJackSolution,
    rng: VariantRandom[TwinJackSolution],
    draw_static_torques: Callable[[TwinJackSolution, VariantRandom[TwinJackSolution]], tuple[float, float]],
) -> BuiltLift:
    """Size the lift's wheels, and draw its static torques until the smallest motor for its cycle is clear."""
    wheel_inertias = wheels.draw_inertias(w, rng)
    inertia = drawn_inertia(w) + wheels.referred_inertia(wheel_inertias, w)
    for _ in range(FRICTION_ATTEMPTS):
        cycle = DutyCycle.from_solution(w, inertia, *draw_static_torques(w, rng))
        if cycle.smallest_motor(1 - UTILISATION_MARGIN) is cycle.smallest_motor(1 + UTILISATION_MARGIN):
            break
    return BuiltLift(wheel_inertias, cycle)


@per_machine
def as_built(w: TwinJackSolution, rng: VariantRandom[TwinJackSolution]) -> BuiltLift:
    """Draw the wheels and the friction of the lift on the bench."""
    return build_lift(w, rng, _draw_static_torques)


def _run_up(cycle: DutyCycle, torque: float, t: Reals) -> tuple[Reals, Reals]:
    """Return the motor's torque in N·m and its speed in rad/s at the times `t`, in a run-up under `torque`."""
    # For any torque between that of lowering and that of lifting, friction holds the load still.
    static_torque = min(max(torque, cycle.lowering_torque), cycle.lifting_torque)
    net_torque = torque - static_torque
    switch_off = REST_TIME + cycle.inertia * cycle.speed / abs(net_torque) if net_torque else math.inf

    opposing_torque = cycle.lifting_torque if net_torque > 0 else -cycle.lowering_torque
    stopping_torque = BRAKE_MARGIN * cycle.least_brake_torque + opposing_torque
    time_driven = np.clip(t, REST_TIME, switch_off) - REST_TIME
    time_braked = np.maximum(t - switch_off, 0)
    momentum = np.maximum(abs(net_torque) * time_driven - stopping_torque * time_braked, 0)

    switched_on = (t >= REST_TIME) & (t < switch_off)
    return np.where(switched_on, torque, 0), np.sign(net_torque) * momentum / cycle.inertia


class LiftBench(Bench[TwinJackSolution]):
    """The loaded lift on a frequency converter that controls and reports the torque, with a tachometer."""

    drives_downwards: ClassVar[bool] = (
        True  # A lift whose screws self-lock comes down only under a negative torque.
    )

    @experiment
    def run(self, torque: float, duration: float = 1) -> Recording:
        """Drive the loaded lift with a constant `torque` in N·m, and record the run for `duration` seconds.

        The record holds the signals "torque" in N·m and "motor_speed" in rad/s. The brake opens at 0.1 s. When the
        motor reaches its operating speed, the converter switches off, and the brake closes again.
        """
        cycle = as_built(self._solution).cycle
        limit = round_to(cycle.motor.breakdown_torque, 3)
        lowest = -limit if self.drives_downwards else 0
        torque = setting(
            "torque",
            torque,
            "N·m",
            lowest,
            limit,
            tr("The motor cannot give more than its breakdown torque."),
        )
        duration = read_duration(duration, 0.05, 10)
        t = sample_times(duration, SAMPLE_RATE)
        motor_torque, speed = _run_up(cycle, torque, t)

        rated_torque = cycle.motor.torque
        converter = Sensor.with_range("torque", "N·m", rated_torque, noise=0.01, counts=500)
        tachometer = Sensor("motor_speed", "rad/s", noise=0.004 * cycle.speed, step=0.01)
        fastest = t[abs(speed).argmax()]
        phases = {
            translatable("the wait before the brake opens"): t < REST_TIME,
            translatable("the acceleration"): (t >= REST_TIME) & (t <= fastest),
            translatable("the braking"): (t > fastest) & (speed != 0),
            translatable("the standstill at the end"): (t >= REST_TIME) & (t > fastest) & (speed == 0),
        }
        return self._record(t, {converter: motor_torque, tachometer: speed}, phases)


ROTOR_LEFT_OUT = Slip(
    "rotor-left-out",
    "The inertia of the rotor is missing. Give the total inertia that the torque accelerates, including "
    "the rotor.",
)
LINE_INVERTED = Slip(
    "line-inverted",
    "You divided the acceleration by the torque. The inertia is the change of the torque divided by the "
    "change of the acceleration.",
)
RAD_PER_S_CONVERTED = Slip(
    "speed-converted-twice", "You converted the speed in the record from rpm, but it is already in rad/s."
)

LOWERING_SIGN = Slip(
    "sign-of-the-lowering-torque",
    "The sign is wrong. Upwards is positive, so a lift that starts to move down has a negative "
    "acceleration in M = M_down + Jε.",
)


LIFTS = AtLeast[TwinJackSolution](
    "torque",
    "run-too-weak",
    "A torque is too small to move the lift upwards, so its equation of motion does not hold.",
    sound=lambda w: 1.1 * as_built(w).cycle.lifting_torque,
    limit=lambda w: as_built(w).cycle.lifting_torque,
)
SINKS = AtMost[TwinJackSolution](
    "torque",
    "wrong-setting",
    "The motor gives a torque, so the lift does not move down freely.",
    sound=0,
)
LONG_ENOUGH = AtLeast[TwinJackSolution](
    "duration",
    "log-too-short",
    "The record ends before the lift has gained much speed.",
    sound=3,
    limit=1.1 * REST_TIME,
)


def _measured_lowering_torque(w: TwinJackSolution) -> float:
    """Return the torque in N·m that the measured inertia gives with the acceleration of the freely sinking lift."""
    cycle = as_built(w).cycle
    return w.whole_inertia * cycle.lowering_torque / cycle.inertia


MEASUREMENTS: tuple[Question[TwinJackSolution], ...] = (
    Measurement(
        "whole_inertia",
        "Measured total inertia at the motor",
        unit="kg·m²",
        solve=lambda w: as_built(w).cycle.inertia,
        drawing=drawn_inertia,
        tolerance=0.04,
        needs=[LIFTS, LONG_ENOUGH],
        method="J = (M_2 − M_1)/(ε_2 − ε_1), from two runs with constant torques",
        hint="Write M = M_up + Jε for each of two runs, and subtract one equation from the other, so that M_up "
        "cancels. One run is not enough, because a large part of M lifts the load. Fit each line only to "
        "the interval in which the speed rises.",
        slips={
            ROTOR_LEFT_OUT: lambda w: w.whole_inertia - as_built(w).cycle.motor.inertia,
            LINE_INVERTED: lambda w: 1 / w.whole_inertia,
            RPM_FOR_RAD_PER_S: lambda w: w.whole_inertia * RPM,
            RAD_PER_S_CONVERTED: lambda w: w.whole_inertia / RPM,
        },
    ),
    Measurement(
        "lifting_torque",
        "Measured static torque in lifting",
        unit="N·m",
        solve=lambda w: as_built(w).cycle.lifting_torque,
        drawing=lambda w: w.final_torque,
        tolerance=0.025,
        needs=[LIFTS, LONG_ENOUGH],
        method="M_up = M_1 − J·ε_1, which is the torque that would give no acceleration",
        hint="You now know J, so M_up is the only unknown in M = M_up + Jε. Use the torque and the acceleration "
        "of one run in which the lift moves upwards.",
    ),
    Measurement(
        "lowering_torque",
        "Measured static torque in lowering",
        unit="N·m",
        solve=_measured_lowering_torque,
        drawing=lambda w: lowering_torque(w, w.eta_screw),
        tolerance=0.05,
        zero=0.002,
        needs=[SINKS, LONG_ENOUGH],
        points=1,
        method="M_down = M − J·ε, from a run with M = 0 in which the lift moves down",
        hint="Write M = M_down + Jε for a run in which the lift moves down, and use the inertia that you "
        "measured. Fit the line only to the interval in which the lift moves down faster and faster, and "
        "keep the sign of its slope.",
        slips={LOWERING_SIGN: lambda w: -w.lowering_torque},
    ),
)
