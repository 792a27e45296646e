"""The loop's answer to steps of the wanted speed, for several drives and steps at once.

An acceptance test takes six runs, and a class has hundreds to grade. So the runs go side by side at a fixed time
step, over which the linear part is exact and the delayed torque is a straight line. The tests hold the results
against the same loop as a `Diagram`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drivelab.arrays import Reals
from drivelab.course.speed_loop.loop import Controller, Drive

TURN = 0.25  # rad of the resonance in one time step, at most

# The states. After them comes the delay line, which holds the controller's outputs, oldest first.
WANTED, MOTOR, LOAD, SPRING, TORQUE, NOTCH, NOTCH_RATE, INTEGRAL, LINE = range(9)


@dataclass(frozen=True)
class Steps:
    """The signals are indexed by time, drive and step."""

    stable: bool  # of every drive's loop, without the torque limit
    t: Reals  # s
    load_speed: Reals  # as a share of the step
    shaft_torque: Reals  # N·m, in the spring

    def rise_time(self, step: int) -> float:
        """The longest, in s from 10 % to 90 %. It is infinite if a drive does not get there."""

        def reaching(level: float, speed: Reals) -> float:
            after = int((speed >= level).argmax())
            return float(np.interp(level, speed[after - 1 : after + 1], self.t[after - 1 : after + 1]))

        speeds = self.load_speed[:, :, step].T
        return max(reaching(0.9, x) - reaching(0.1, x) if x.max() >= 0.9 else math.inf for x in speeds)

    def overshoot(self, step: int) -> float:
        """The largest, in per cent."""
        return max(100 * float(self.load_speed[:, :, step].max() - 1), 0.0)


def _transition(drive: Drive, controller: Controller, slots: int) -> tuple[Reals, Reals]:
    """The matrix of one time step, and the row that gives the controller's output before its limit.

    The last state is that output after its limit. The matrix leaves the next one unlimited there.
    """
    from scipy.linalg import expm

    shaft, c, h = drive.shaft, controller, drive.delay / slots
    omega = math.tau * c.notch_hz
    late, slope, cut_off = range(LINE, LINE + 3)  # the inputs over one time step
    x = np.eye(LINE + 3)
    error, slip = x[WANTED] - x[MOTOR], x[MOTOR] - x[LOAD]
    filtered = error + 2 * (c.zeta_zero - c.zeta_pole) * x[NOTCH_RATE]
    carried = x[SPRING] + shaft.b * slip

    rates = np.zeros_like(x)
    rates[MOTOR] = (x[TORQUE] - carried) / shaft.J1
    rates[LOAD] = carried / shaft.J2
    rates[SPRING] = shaft.K * slip
    rates[TORQUE] = (x[late] - x[TORQUE]) / drive.lag
    rates[NOTCH] = omega * x[NOTCH_RATE]
    rates[NOTCH_RATE] = omega * (error - x[NOTCH] - 2 * c.zeta_pole * x[NOTCH_RATE])
    rates[INTEGRAL] = c.Ki * filtered
    rates[late] = x[slope]
    if c.anti_windup:  # back-calculation with the tracking time Kp/Ki
        rates[INTEGRAL] += x[cut_off] * math.expm1(-h * c.Ki / c.Kp) / h

    state = np.eye(LINE + slots + 1)
    output = (c.Kp * filtered + x[INTEGRAL])[:LINE] @ state[:LINE]
    inputs = np.vstack([state[: LINE + 1], (state[LINE + 1] - state[LINE]) / h, output - state[-1]])
    moved = np.vstack([expm(rates * h)[:LINE] @ inputs, state[LINE + 1 :]])
    return np.vstack([moved, output[:-1] @ moved]), output


def run_steps(
    drives: Sequence[Drive], controller: Controller, sizes: Sequence[float], duration: float
) -> Steps:
    """Steps of these `sizes` in rad/s, from rest, for `duration` s."""
    delay, limit = drives[0].delay, controller.M_limit  # the drives share their delay
    slots = max(math.ceil(delay * max(each.shaft.resonance for each in drives) / TURN), 4)  # time steps in it
    h = delay / slots
    matrices, outputs = map(
        np.array, zip(*(_transition(each, controller, slots) for each in drives), strict=True)
    )
    linear = matrices.copy()
    linear[:, :, :-1] += matrices[:, :, -1:] * outputs[:, None, :-1]
    stable = bool(abs(np.linalg.eigvals(linear[:, 1:-1, 1:-1])).max() < 1)

    def advance(states: Reals) -> None:
        for now, then, output in zip(states, states[1:], states[1:, :, -1], strict=False):
            np.matmul(matrices, now, out=then)
            np.maximum(np.minimum(output, limit), -limit, out=output)

    t = np.arange(math.ceil(duration / h) + 1, dtype=np.float64) * h
    states = np.zeros((len(t), *outputs.shape, len(sizes)))
    states[0, :, WANTED] = sizes
    states[0, :, -1] = np.clip(controller.Kp * np.array(sizes), -limit, limit)
    with np.errstate(all="ignore"):
        advance(states[:2])
        states[1, :, -2] /= 2  # the first output is a jump: straight lines through its middle keep its area
        advance(states[1:])
    return Steps(stable, t, states[:, :, LOAD] / sizes, states[:, :, SPRING])
