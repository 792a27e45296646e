"""Exact motion of z′ = Az over the steps of a grid, and the first moment at which a guard fails.

Where there are guards, a step is at most one radian of the fastest motion. Over such a step the exponential's
series is exact to rounding, so each guard is a polynomial of time. Its Bernstein coefficients enclose it, so a
guard whose coefficients are all positive cannot dip below zero between the grid's points.
"""

import math

import numpy as np

from drivelab.simulation.sources import Reals
from drivelab.simulation.system import Equations, Guard, Layout

DEGREE = 17
_POWERS = np.arange(DEGREE + 1)
_BINOMIAL = np.array([[math.comb(i, j) for j in _POWERS] for i in _POWERS], float)
_TO_BERNSTEIN = _BINOMIAL / _BINOMIAL[-1]
_LEFT_HALF = _BINOMIAL / 2.0 ** _POWERS[:, None]
_RIGHT_HALF = _LEFT_HALF[::-1, ::-1]
_ROUNDING = 1e-12


class Flow:
    """One setting of the switches. Its `step` divides the `base` step into `divisions` equal parts."""

    def __init__(self, layout: Layout, equations: Equations, base: float) -> None:
        self.n, self.guards, self.held = layout.states, equations.guards, equations.held
        self.signals = np.array(list(equations.signals.values()))
        self.matrix = layout.generator.copy()
        self.matrix[: self.n] = equations.rates
        poles = np.linalg.eigvals(equations.rates[:, : self.n]) if self.n else np.zeros(1)
        sources = layout.sources.values()
        rate = max([abs(poles).max(), *(each.rate() for each in sources)])
        needed = rate if self.guards else max((each.rate() for each in sources if not each.exact), default=0)
        self.divisions = max(math.ceil(base * needed), 1)
        self.step = base / self.divisions
        self._series = self._taylor() if rate * self.step <= 1 + 1e-9 else None
        self._doublings = [self.exponential(1.0).T.copy()]
        if self.guards:
            assert self._series is not None
            self._polynomials = (np.array([each.row for each in self.guards]) @ self._series).transpose(
                1, 0, 2
            )
            self._values = self._polynomials[:, 0].T.copy()
            self._reach = abs(self._polynomials[:, 1:]).sum(axis=1).T.copy()
            self._noise = _ROUNDING * (abs(self._values) + self._reach)
            self._bernstein = (_TO_BERNSTEIN @ self._polynomials).reshape(-1, layout.size).T.copy()

    def _taylor(self) -> Reals:
        terms = np.empty((DEGREE + 1, *self.matrix.shape))
        terms[0], scaled = np.eye(len(self.matrix)), self.matrix * self.step
        for k in range(1, DEGREE + 1):
            np.dot(terms[k - 1], scaled / k, out=terms[k])
        return terms

    def exponential(self, share: float) -> Reals:
        """The matrix that takes z on by this share of a step."""
        if self._series is not None:
            return np.asarray(
                (share**_POWERS @ self._series.reshape(DEGREE + 1, -1)).reshape(self.matrix.shape)
            )
        from scipy.linalg import expm, matrix_balance

        balanced, (scale, _) = matrix_balance(self.matrix * (share * self.step), permute=False, separate=True)
        return np.asarray(expm(balanced) * scale[:, None] / scale)

    def hold(self, x: Reals) -> Reals:
        """The states with every stuck speed at exactly zero."""
        for row in self.held:
            direction = row[: self.n] / abs(row[: self.n]).max()
            x = x - direction * (direction @ x) / (direction @ direction)
        return x

    def _over(self, level: int) -> Reals:
        """The matrix that takes a row on by 2^level steps."""
        while len(self._doublings) <= level:
            self._doublings.append(self._doublings[-1] @ self._doublings[-1])
        return self._doublings[level]

    def coast(self, start: Reals, first_share: float, count: int) -> Reals:
        """`count` rows of z: `start`, then from `first_share` of a step later a row a step, by doubling."""
        z = np.empty((count, len(start)))
        z[0], z[1:2] = start, self.exponential(first_share) @ start
        rest = z[1:]
        for level in range(max(count - 2, 0).bit_length()):
            later = rest[1 << level : 2 << level]
            np.dot(rest[: len(later)], self._over(level), out=later)
        return z

    def march(self, z: Reals, first_share: float) -> None:
        """As `coast`, but in place, for rows whose sources are filled in already because they jump or drift.

        Each state is the one before times a matrix, plus what the sources add. That recurrence is summed up
        over spans of 1, 2, 4 … steps and down again, which is twice a plain loop's work in a few calls of NumPy.
        """
        n, x = self.n, np.empty((len(z) - 1, self.n))
        x[:1] = self.exponential(first_share)[:n] @ z[0]
        x[1:] = z[1:-1, n:] @ self._over(0)[n:, :n]
        levels = range(len(x).bit_length() - 1)
        for level, odd in [*((each, 1) for each in levels), *((each, 2) for each in reversed(levels))]:
            span = 1 << level
            ends = x[(odd + 1) * span - 1 :: 2 * span]
            ends += x[odd * span - 1 :: 2 * span][: len(ends)] @ self._over(level)[:n, :n]
        z[1:, :n] = x

    def first_failure(
        self, z: Reals, first_share: float, last_share: float
    ) -> tuple[int, float, Guard] | None:
        """The first row in whose step a guard fails, how far into it, and that guard. The end steps may be short."""
        if not self.guards:
            return None
        # Most rows are further from every guard than all the terms of its series together could take them.
        near = (z @ self._values < abs(z) @ self._reach).ravel().nonzero()[0] // len(self.guards)
        if not len(near):
            return None
        hulls = (z[near] @ self._bernstein).reshape(len(near), len(self.guards), DEGREE + 1)
        noise = abs(z[near]) @ self._noise
        for suspect in (hulls.min(axis=2) < -noise).any(axis=1).nonzero()[0]:
            row, failures = int(near[suspect]), []
            whole = last_share if row == len(z) - 1 else first_share if row == 0 else 1
            for place, hull in enumerate(hulls[suspect]):
                if bracket := _first_dip(hull, noise[suspect, place], 0.0, 1.0):
                    share = _root((self._polynomials[place] @ z[row]).tolist(), *bracket)
                    failures += [(share, place)] if share < whole else []
            if failures:
                return row, min(failures)[0], self.guards[min(failures)[1]]
        return None


def _first_dip(hull: Reals, noise: float, low: float, high: float) -> tuple[float, float] | None:
    """The first stretch in which a polynomial falls steadily to below the noise, from its Bernstein form."""
    if hull.min() >= -noise:
        return None
    if hull[0] < -noise:
        return low, low
    if (hull[1:] - hull[:-1]).max() <= noise / DEGREE or high - low < 1e-12:
        return low, high
    middle = (low + high) / 2
    return _first_dip(_LEFT_HALF @ hull, noise, low, middle) or _first_dip(
        _RIGHT_HALF @ hull, noise, middle, high
    )


def _root(coefficients: list[float], low: float, high: float) -> float:
    """Where a falling polynomial passes zero: Newton's method, kept inside the bracket."""
    at = low
    for _ in range(80):
        value = slope = 0.0
        for coefficient in reversed(coefficients):
            value, slope = value * at + coefficient, slope * at + value
        low, high = (at, high) if value > 0 else (low, at)
        newton = at - value / slope if slope < 0 else -1.0
        if high - low < 1e-15 or abs(newton - at) < 1e-15:
            break
        at = newton if low < newton < high else (low + high) / 2
    return at
