"""Step responses of the speed loop, by exact discretisation with a first-order hold.

The time step is a whole fraction of the delay, so the delay becomes a shift register of the controller's past outputs.
Between two samples the delayed torque reference is taken as a straight line, which is the first-order hold. Everything
else but the torque limit is linear, and a matrix exponential integrates it exactly. One time step is then one matrix
product, after which the controller's new output is clipped. Without the clipping, the loop is stable if the
eigenvalues of that matrix lie inside the unit circle.

A `Diagram` gives the same results, and tests/course/test_speed_loop.py checks that it does. But an acceptance test
takes eight runs, which this module advances together. With a `Diagram` the test takes about five times as long, and
that nearly doubles the time that this lab takes to grade.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from drivelab.arrays import Reals
from drivelab.course.speed_loop.loop import Controller, Drive
from drivelab.simulation.solver.propagator import matrix_exponential

MAX_PHASE_PER_STEP = 0.25  # rad, by which the resonance may advance in one time step
MIN_DELAY_STEPS = 4
SHORTEST_T_REF = 1e-6  # s. A quicker reference filter is taken as none.

# The state vector starts with the continuous states. The shift register follows them, with its oldest entry first.
# So the last entry of the vector is the controller's present output, after the limit.
CONTINUOUS_STATES = 10
OUTSIDE_THE_LOOP = 3  # The feedback does not act on the first three.
SETPOINT, LOAD_TORQUE, REFERENCE = range(OUTSIDE_THE_LOOP)
MOTOR_SPEED, LOAD_SPEED, SPRING_TORQUE, MOTOR_TORQUE, FILTER, FILTER_RATE, INTEGRAL = range(
    OUTSIDE_THE_LOOP, CONTINUOUS_STATES
)

# Within one time step the continuous part has three inputs: the delayed torque reference, its slope, and the amount
# by which the controller's output exceeds the limit.
INPUTS = 3
DELAYED, DELAYED_SLOPE, EXCESS = range(CONTINUOUS_STATES, CONTINUOUS_STATES + INPUTS)


@dataclass(frozen=True)
class Trial:
    """What is done to a drive at rest in one run."""

    step: float = 0.0  # rad/s, of the setpoint at t = 0
    load: float = 0.0  # N·m, a torque that brakes the load from t = 0
    stop_time: float | None = None  # s, at which the setpoint returns to zero


@dataclass(frozen=True)
class StepResponses:
    """The responses of several drives in several trials. The signals are indexed by time, drive and trial."""

    stable: bool  # whether the loop of every drive is stable without the torque limit
    trials: Sequence[Trial]
    t: Reals  # s
    load_speed: Reals  # rad/s
    shaft_torque: Reals  # N·m, in the spring

    def relative_speed(self, trial: int) -> Reals:
        """Return the load's speed as a share of a trial's step, by time and drive."""
        return self.load_speed[:, :, trial] / self.trials[trial].step

    def rise_time(self, trial: int) -> float:
        """Return the longest time from 10 % to 90 % of a step, in s. It is infinite if a drive never gets there."""
        rise_times = []
        for speed in self.relative_speed(trial).T:
            if speed.max() >= 0.9:
                rise_times.append(self._crossing_time(speed, 0.9) - self._crossing_time(speed, 0.1))
            else:
                rise_times.append(math.inf)
        return max(rise_times)

    def overshoot(self, trial: int) -> float:
        """Return the largest overshoot of any drive after a step, in per cent."""
        return max(100 * float(self.relative_speed(trial).max() - 1), 0.0)

    def _crossing_time(self, speed: Reals, level: float) -> float:
        """Return the time at which the speed first reaches a level, by linear interpolation."""
        index = int((speed >= level).argmax())
        return float(np.interp(level, speed[index - 1 : index + 1], self.t[index - 1 : index + 1]))


def simulate_steps(
    drives: Sequence[Drive], controller: Controller, trials: Sequence[Trial], duration: float
) -> StepResponses:
    """Simulate every drive in every trial for `duration` s. The drives must all have the same delay."""
    delay_steps = _delay_steps(drives)
    time_step = drives[0].delay / delay_steps
    t = np.arange(math.ceil(duration / time_step) + 1, dtype=np.float64) * time_step

    discretised = [_discretise(drive, controller, delay_steps) for drive in drives]
    joint_transition = _interleave([transition for transition, _ in discretised])
    stable = all(_has_stable_poles(transition, output) for transition, output in discretised)
    output_row = discretised[0][1]  # It is the same for every drive.

    # The run is divided at each index of time at which a setpoint jumps.
    stops = [len(t) if trial.stop_time is None else round(trial.stop_time / time_step) for trial in trials]
    jumps = sorted({0, *(stop for stop in stops if stop < len(t) - 1)})
    steps = np.array([trial.step for trial in trials])

    limit = controller.M_limit
    states = np.zeros((len(t), len(output_row), len(drives), len(trials)))  # by time, state, drive and trial
    states[0, LOAD_TORQUE] = [trial.load for trial in trials]
    with np.errstate(all="ignore"):
        for start, end in pairwise([*jumps, len(t) - 1]):
            output_before = states[start, -1].copy()
            states[start, SETPOINT] = np.where(start < np.array(stops), steps, 0)
            states[start, -1] = np.clip(output_row @ states[start].swapaxes(0, 1), -limit, limit)
            _advance(states[start : start + 2], joint_transition, limit)
            # The output may jump too. Straight lines through its midpoint enclose the same area as the jump does.
            states[start + 1, -2] = (states[start + 1, -2] + output_before) / 2
            _advance(states[start + 1 : end + 1], joint_transition, limit)
    # The copies let the other states be freed while the result is cached.
    return StepResponses(stable, trials, t, states[:, LOAD_SPEED].copy(), states[:, SPRING_TORQUE].copy())


def is_stable(drive: Drive, controller: Controller) -> bool:
    """Tell whether the loop is stable without its torque limit."""
    return _has_stable_poles(*_discretise(drive, controller, _delay_steps([drive])))


def _delay_steps(drives: Sequence[Drive]) -> int:
    """Return the number of time steps into which the delay is divided."""
    fastest_resonance = max(drive.shaft.resonance for drive in drives)
    return max(math.ceil(drives[0].delay * fastest_resonance / MAX_PHASE_PER_STEP), MIN_DELAY_STEPS)


def _continuous_model(drive: Drive, controller: Controller, time_step: float) -> tuple[Reals, Reals]:
    """Return the matrix A of dx/dt = A·x, and the row that gives the controller's output before the limit.

    The vector x holds the continuous states and the three inputs. Every signal below is a row of coefficients of x.
    """
    shaft = drive.shaft
    filter_frequency = math.tau * controller.filter_hz
    x = np.eye(CONTINUOUS_STATES + INPUTS)
    has_reference_filter = controller.T_ref >= SHORTEST_T_REF
    error = x[REFERENCE if has_reference_filter else SETPOINT] - x[MOTOR_SPEED]
    if controller.low_pass:
        filtered_error = x[FILTER]
    else:
        filtered_error = error + 2 * (controller.zeta_zero - controller.zeta_pole) * x[FILTER_RATE]
    twist_rate = x[MOTOR_SPEED] - x[LOAD_SPEED]
    shaft_torque = x[SPRING_TORQUE] + shaft.b * twist_rate

    rates = np.zeros_like(x)
    if has_reference_filter:
        rates[REFERENCE] = (x[SETPOINT] - x[REFERENCE]) / controller.T_ref
    rates[MOTOR_SPEED] = (x[MOTOR_TORQUE] - shaft_torque) / shaft.J1
    rates[LOAD_SPEED] = (shaft_torque - x[LOAD_TORQUE]) / shaft.J2
    rates[SPRING_TORQUE] = shaft.K * twist_rate
    rates[MOTOR_TORQUE] = (x[DELAYED] - x[MOTOR_TORQUE]) / drive.lag
    rates[FILTER] = filter_frequency * x[FILTER_RATE]
    rates[FILTER_RATE] = filter_frequency * (error - x[FILTER] - 2 * controller.zeta_pole * x[FILTER_RATE])
    rates[INTEGRAL] = controller.Ki * filtered_error
    rates[DELAYED] = x[DELAYED_SLOPE]
    if controller.anti_windup:
        # Back-calculation with the tracking time Kp/Ki removes this share of the excess in one time step.
        share_removed = -math.expm1(-time_step * controller.Ki / controller.Kp)
        rates[INTEGRAL] -= x[EXCESS] * share_removed / time_step
    return rates, controller.Kp * filtered_error + x[INTEGRAL]


def _discretise(drive: Drive, controller: Controller, delay_steps: int) -> tuple[Reals, Reals]:
    """Return the transition matrix of one time step, and the row that gives the controller's output before the limit.

    The matrix puts the next output into the last entry of the state vector. The caller must clip it there.
    """
    time_step = drive.delay / delay_steps
    rates, continuous_output = _continuous_model(drive, controller, time_step)

    # Every signal below is a row of coefficients of the whole state vector.
    state = np.eye(CONTINUOUS_STATES + delay_steps + 1)
    continuous, register = state[:CONTINUOUS_STATES], state[CONTINUOUS_STATES:]
    output = continuous_output[:CONTINUOUS_STATES] @ continuous
    delayed = register[0]
    delayed_slope = (register[1] - register[0]) / time_step
    excess = output - register[-1]

    states_and_inputs = np.vstack([continuous, delayed, delayed_slope, excess])
    next_continuous = matrix_exponential(rates * time_step)[:CONTINUOUS_STATES] @ states_and_inputs
    all_but_output = np.vstack([next_continuous, register[1:]])
    next_output = output[:-1] @ all_but_output
    return np.vstack([all_but_output, next_output]), output


def _has_stable_poles(transition: Reals, output: Reals) -> bool:
    """Tell whether the poles of the discretised loop, without its torque limit, lie inside the unit circle."""
    # Without the limit, the last state equals the output, so it is eliminated by substitution.
    linear = transition[:-1, :-1] + np.outer(transition[:-1, -1], output[:-1])
    loop = linear[OUTSIDE_THE_LOOP:, OUTSIDE_THE_LOOP:]  # A constant input would add an eigenvalue of 1.
    return bool(abs(np.linalg.eigvals(loop)).max() < 1)


def _interleave(transitions: Sequence[Reals]) -> Reals:
    """Return one transition matrix for all the drives, whose vector holds their first states, then their second."""
    count = len(transitions)
    joint = np.zeros((count * len(transitions[0]), count * len(transitions[0])))
    for index, transition in enumerate(transitions):
        joint[index::count, index::count] = transition
    return joint


def _advance(states: Reals, joint_transition: Reals, limit: float) -> None:
    """Fill in `states` from its first time onwards. It is indexed by time, state, drive and trial.

    This loop takes most of an acceptance test's time. So it works in place, and avoids the slower `np.clip`.
    """
    upper, lower = np.array(limit), np.array(-limit)
    vectors = states.reshape(len(states), len(joint_transition), -1)  # a view, with a column for each trial
    present = vectors[0]
    for following, output in zip(vectors[1:], states[1:, -1], strict=True):
        present = joint_transition.dot(present, following)
        np.minimum(output, upper, out=output)
        np.maximum(output, lower, out=output)
