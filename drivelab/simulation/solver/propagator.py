"""Exact steps of z′ = Az, by the Taylor series of the matrix exponential.

The solution is z(t + h) = exp(Ah)·z(t). A step covers at most two radians of the fastest eigenvalue, and over such
a step 24 terms of the series are exact to rounding. Every state, guard and delayed signal is then a known polynomial
of time within the step, so events can be located without any further evaluation of the model. Longer spans are
covered by repeatedly squaring the transition matrix.

Many values of z are stored as the rows of one array, so the transition matrices here multiply from the right.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drivelab.arrays import Reals
from drivelab.simulation.compile.system import DEGREE
from drivelab.simulation.solver.zero_crossings import POWERS, TO_BERNSTEIN, first_crossing

STEP_ANGLE = 2.0  # rad of the fastest eigenvalue
ROUNDING = 1e-12  # the relative error that rounding is assumed to cause
_FACTORIALS = np.cumprod(np.maximum(POWERS, 1))
_MAX_CACHED_TRANSITIONS = 200


def taylor_series(left: Reals, exponent: Reals) -> Reals:
    """Return the terms of the series of left · exp(exponent). Each pass of the loop doubles their number."""
    terms = np.empty((DEGREE + 1, *left.shape))
    terms[0] = left
    power, known = exponent, 1
    while known <= DEGREE:
        new = min(known, DEGREE + 1 - known)
        np.matmul(terms[:new], power, out=terms[known : known + new])
        power, known = power.dot(power), 2 * known
    terms /= _FACTORIALS[:, None, None]
    return terms


def matrix_exponential(exponent: Reals) -> Reals:
    """Return exp(exponent) by scaling and squaring. SciPy's `expm` takes longer to import than a class's calls do."""
    norm = abs(exponent).sum(axis=0).max()
    steps = 2 ** int(np.ceil(np.log2(max(norm / STEP_ANGLE, 1))))
    one_step = taylor_series(np.eye(len(exponent)), exponent / steps).sum(axis=0)
    return np.linalg.matrix_power(one_step, steps)


class WatchedRows(NamedTuple):
    """The rows whose values are needed throughout a step, and not only at its end."""

    guards: Reals
    rounding_factors: Sequence[float]  # one for each guard
    delay_inputs: Reals
    dead_times: Sequence[float]  # s, one for each delay


class TaylorPropagator:
    """Takes steps of up to `step` seconds, given the `series` of exp(A · step).

    A propagator that leaves out fast transients is valid only from `valid_after` seconds after the last jump or
    switching. The propagators of one system are linked through `slower` and `faster`.
    """

    def __init__(self, series: Reals, step: float, valid_after: float, watched: WatchedRows) -> None:
        self.series, self.step, self.valid_after = series, step, valid_after
        self.size, self.guard_count = series.shape[1], len(watched.guards)
        self.slower: TaylorPropagator | None = None
        self.faster: TaylorPropagator | None = None
        self._watched = watched
        self._transitions: dict[int, TransitionMatrix | None] = {}  # None marks a span that has come up once

    @cached_property
    def magnitudes(self) -> Reals:
        """The matrix whose product with abs(z) bounds the size of the terms that make up each column of z.

        A delayed signal counts only by its value and its slope, because its higher terms may be valid for a far
        shorter time than a step.
        """
        magnitudes = np.asarray(abs(self.series).sum(axis=0))
        first_delay_column = self.size - len(self._watched.dead_times) * (DEGREE + 1)
        for first in range(first_delay_column, self.size, DEGREE + 1):
            magnitudes[:, first + 2 : first + DEGREE + 1] = 0
        return magnitudes

    @cached_property
    def guard_rounding(self) -> Reals:
        """The matrix whose product with abs(z) bounds the rounding error of each guard."""
        factors = np.array(self._watched.rounding_factors)[:, None]
        return np.asarray(ROUNDING * factors * abs(self._watched.guards).dot(self.magnitudes))

    @cached_property
    def guard_series(self) -> Reals:
        """The array whose product with z gives the Taylor coefficients of each guard over a full step."""
        return self._watched.guards @ self.series

    @cached_property
    def _state_and_guard_series(self) -> Reals:
        return np.concatenate([self.series, self.guard_series], axis=1).reshape(-1, self.size)

    @cached_property
    def delay_input_series(self) -> list[Reals]:
        """For each delay, the matrix from z to its input's Taylor coefficients, in units of its dead time."""
        pairs = zip(self._watched.delay_inputs, self._watched.dead_times, strict=True)
        return [row @ self.series * ((dead_time / self.step) ** POWERS)[:, None] for row, dead_time in pairs]

    def step_until_event(
        self, z: Reals, span: float, tolerance_factor: float
    ) -> tuple[Reals, float, int | None]:
        """Advance by `span` seconds, or until a guard fails. Return the new z, the time taken, and that guard."""
        if not self.guard_count and span > self.step:
            return z @ TransitionMatrix(self, span).doubled(0), span, None
        terms = np.dot(self._state_and_guard_series, z).reshape(DEGREE + 1, -1)
        terms *= ((span / self.step) ** POWERS)[:, None]
        fraction, guard = 1.0, None
        if self.guard_count:
            tolerances = np.dot(self.guard_rounding, abs(z))
            is_widened = tolerance_factor > 1
            if is_widened:
                tolerances *= tolerance_factor
            crossing = first_crossing(terms[:, self.size :], tolerances.tolist(), is_widened)
            if crossing is not None:
                fraction, guard = crossing
        return np.dot(fraction**POWERS, terms)[: self.size], fraction * span, guard

    def propagate_to(self, z: Reals, spans: Reals) -> Reals:
        """Advance each row of z by its own span in seconds, however long, without regard to the guards."""
        full_steps, fractions = np.divmod(np.maximum(spans, 0) / self.step, 1)
        z = z.copy()
        fractional = np.flatnonzero(fractions)
        for start in range(0, len(fractional), 256):
            rows = fractional[start : start + 256]
            terms = (z[rows] @ self.series.reshape(-1, self.size).T).reshape(len(rows), DEGREE + 1, self.size)
            z[rows] = (fractions[rows, None, None] ** POWERS @ terms)[:, 0]
        level = 0
        while full_steps.any():  # one binary digit at a time
            full_steps, digit = np.divmod(full_steps, 2)
            if digit.any():
                z[digit > 0] = z[digit > 0] @ self.full_step.doubled(level)
            level += 1
        return z

    @cached_property
    def full_step(self) -> "TransitionMatrix":
        return TransitionMatrix(self, self.step)

    def transition(self, span: float, time_tolerance: float) -> "TransitionMatrix":
        """Return the transition matrix over `span` seconds, and keep it for later."""
        key = round(span / time_tolerance)
        transition = self._transitions.get(key)
        if transition is None:
            transition = self._transitions[key] = TransitionMatrix(self, span)
        return transition

    def transition_if_repeated(self, span: float, time_tolerance: float) -> "TransitionMatrix | None":
        """Return the transition matrix only if this span has come up before. For one step it would not pay."""
        key = round(span / time_tolerance)
        if key in self._transitions:
            return self._transitions[key] or self.transition(span, time_tolerance)
        if len(self._transitions) > _MAX_CACHED_TRANSITIONS:
            self._transitions.clear()
        self._transitions[key] = None
        return None


class TransitionMatrix:
    """The state-transition matrix for steps of `span` seconds, which it takes singly or many at a time."""

    def __init__(self, propagator: TaylorPropagator, span: float) -> None:
        self.propagator = propagator
        self.relative_span = span / propagator.step
        full_steps, fraction = 0, self.relative_span
        if self.relative_span > 1 + 1e-9:
            full_steps, fraction = int(self.relative_span), self.relative_span % 1
        size = propagator.size
        matrix = (fraction**POWERS @ propagator.series.reshape(DEGREE + 1, -1)).reshape(size, size).T
        for level in range(full_steps.bit_length()):
            if full_steps >> level & 1:
                matrix = matrix.dot(propagator.full_step.doubled(level))
        self._squares = [np.ascontiguousarray(matrix)]

    @cached_property
    def guard_bernstein(self) -> Reals:
        """The matrix that takes z to the Bernstein coefficients of every guard over the step."""
        series = self.propagator.guard_series.reshape(DEGREE + 1, -1)
        bernstein = (TO_BERNSTEIN * self.relative_span**POWERS) @ series
        return np.asarray(bernstein).reshape(-1, self.propagator.size)

    @cached_property
    def step_and_guards(self) -> Reals:
        """The matrix that takes z to the next z, followed by the guards' Bernstein coefficients, in one product."""
        if not self.propagator.guard_count:
            return self._squares[0].T.copy()
        return np.vstack([self._squares[0].T, self.guard_bernstein])

    def doubled(self, level: int) -> Reals:
        """Return the matrix that advances a row by 2^level steps."""
        while len(self._squares) <= level:
            self._squares.append(self._squares[-1].dot(self._squares[-1]))
        return self._squares[level]

    def propagate_free(self, start: Reals, count: int, level: int = 0, adjoint: bool = False) -> Reals:
        """Return the free response from `start`, which is one z or several, at `count` times 2^level steps apart.

        Each product doubles the number of times that are known. With `adjoint`, `start` holds the rows of signals,
        and the result holds the rows that give their later values from the present z.
        """
        size = self.propagator.size
        z = np.empty((count, *start.shape))
        z[0] = start
        rows, rows_per_time = z.reshape(-1, size), start.size // size
        for doubling in range((count - 1).bit_length()):
            known = rows_per_time << doubling
            later, matrix = rows[known : 2 * known], self.doubled(level + doubling)
            rows[: len(later)].dot(matrix.T if adjoint else matrix, later)
        return z

    def propagate_forced(self, z: Reals, n: int) -> None:
        """Fill in the `n` states in all rows of z after the first. The other columns must already be filled in.

        The states obey the recurrence x[k + 1] = x[k]·Φ + (what the sources add). It is solved by the Brent–Kung
        parallel prefix scan, which does twice the arithmetic of a plain loop, but in a few calls of NumPy.
        """
        x = z[:-1, n:] @ self.doubled(0)[n:, :n]
        x[0] = z[0] @ self.doubled(0)[:, :n]

        def accumulate(level: int, first_block: int) -> None:
            width = 1 << level
            targets = x[(first_block + 1) * width - 1 :: 2 * width]
            earlier = x[first_block * width - 1 :: 2 * width][: len(targets)]
            targets += earlier @ self.doubled(level)[:n, :n]

        levels = range(len(x).bit_length() - 1)
        for level in levels:  # the up-sweep
            accumulate(level, first_block=1)
        for level in reversed(levels):  # the down-sweep
            accumulate(level, first_block=2)
        z[1:, :n] = x

    def safe_steps(self, z: Reals) -> int:
        """Count the steps from these rows of z that come before the first step in which a guard may fail."""
        propagator = self.propagator
        if not propagator.guard_count:
            return len(z)
        bernstein = (self.guard_bernstein @ z.T).reshape(DEGREE + 1, propagator.guard_count, len(z))
        may_fail = (bernstein.min(axis=0) < -(propagator.guard_rounding @ abs(z).T)).any(axis=0)
        return int(may_fail.argmax()) if may_fail.any() else len(z)
