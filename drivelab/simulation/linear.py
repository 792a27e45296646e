"""The linear part of a model: its poles, and its transfer functions."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivelab.errors import InputError
from drivelab.simulation.sources import Reals
from drivelab.simulation.system import FeedbackError, System

MOST_ORDER = 30


@dataclass(frozen=True)
class Bode:
    """A frequency response."""

    omega: Reals  # rad/s
    response: NDArray[np.complex128]

    @property
    def hz(self) -> Reals:
        return self.omega / (2 * np.pi)

    @property
    def magnitude(self) -> Reals:
        """Output over input, as a plain ratio."""
        return np.abs(self.response)

    @property
    def phase(self) -> Reals:
        """In degrees."""
        return np.degrees(np.unwrap(np.angle(self.response)))


@dataclass(frozen=True)
class Path:
    """From one source to one signal, without the states that the one cannot reach or the other cannot see."""

    A: Reals
    B: Reals
    C: Reals
    D: float

    @classmethod
    def of(cls, system: System, source: str, signal: str) -> "Path":
        equations, n, column = system.equations({}), system.layout.states, system.layout.columns[source]
        A, B, C = equations.rates[:, :n], equations.rates[:, column], equations.signals[signal][:n]
        reached, seen = B != 0, C != 0
        for _ in range(n):
            reached, seen = reached | (A != 0) @ reached, seen | seen @ (A != 0)
        keep = reached & seen
        return cls(A[np.ix_(keep, keep)], B[keep], C[keep], float(equations.signals[signal][column]))

    def bode(self, omega: Reals | None) -> Bode:
        if omega is None:
            corners = np.abs(np.linalg.eigvals(self.A)) if len(self.A) else np.ones(1)
            corners = corners[corners > 1e-6 * corners.max()] if corners.any() else np.ones(1)
            omega = np.geomspace(corners.min() / 31, corners.max() * 10, 2000)
        response = np.full(len(omega), complex(self.D))
        for start in range(0, len(omega) if len(self.A) else 0, 500):
            matrices = 1j * omega[start : start + 500, None, None] * np.eye(len(self.A)) - self.A
            try:
                response[start : start + 500] += (
                    np.linalg.solve(matrices, self.B[None, :, None])[..., 0] @ self.C
                )
            except np.linalg.LinAlgError:
                raise InputError(
                    "omega holds an undamped natural frequency, where the response is infinite."
                ) from None
        return Bode(omega, response)

    def polynomials(self) -> tuple[list[float], list[float]]:
        """Numerator and monic denominator. C·adj(sI − A)·B is det(sI − A + BC) − det(sI − A)."""
        if len(self.A) > MOST_ORDER:
            raise InputError(
                f"A transfer function may have order {MOST_ORDER}: ask for the state space or Bode data."
            )
        A, B, C = (_exact(each) for each in (self.A, self.B, self.C))
        below, shifted = _characteristic(A), _characteristic(A - np.outer(B, C))
        above = [each + (Fraction(self.D) - 1) * under for each, under in zip(shifted, below, strict=True)]
        while len(above) > 1 and above[-1] == below[-1] == 0:
            del above[-1], below[-1]
        while len(above) > 1 and above[0] == 0:
            del above[0]
        return [float(each) for each in above], [float(each) for each in below]


def _exact(array: Reals) -> NDArray[Any]:
    return np.array([Fraction(each) for each in array.flat], object).reshape(array.shape)


def _characteristic(A: NDArray[Any]) -> list[Fraction]:
    """det(sI − A) by Faddeev and LeVerrier, in whole numbers, so that a zero coefficient comes out as zero."""
    scale = max((each.denominator for each in A.flat), default=1)  # all are powers of two
    whole = np.array([int(each * scale) for each in A.flat], object).reshape(A.shape)
    product, coefficients = whole * 0, [1]
    for k in range(1, len(A) + 1):
        product = whole.dot(product) + coefficients[-1] * whole
        coefficients.append(-int(product.trace()) // k)
    return [Fraction(each, scale**k) for k, each in enumerate(coefficients)]


def require_stable(system: System) -> None:
    """Refuse a model whose linear part has a growing motion, and name the blocks that it moves."""
    A = system.equations({}).rates[:, : system.layout.states]
    if not A.any():
        return
    poles = np.linalg.eigvals(A)
    if poles.real.max() <= 1e-9 * abs(poles).max():
        return
    if len(A) <= MOST_ORDER:  # rounding splits a repeated pole at zero; the exact polynomial does not
        poles = np.roots([float(each) for each in _characteristic(_exact(A))])
    growing = [pole.real for pole in poles if pole.real > 1e-7 * abs(pole) + 1e-7 * abs(poles).max()]
    if growing:
        values, vectors = np.linalg.eig(A)
        swing = abs(vectors[:, values.real.argmax()])
        names = dict.fromkeys(
            name for name, size in zip(system.layout.owners, swing, strict=True) if size > 1e-9
        )
        raise FeedbackError(
            f"The model is unstable: a motion of {', '.join(map(repr, names))} doubles every "
            f"{np.log(2) / max(growing):.3g} s. Check the signs of the feedback, and the gains. "
            "To watch it grow, pass allow_unstable=True."
        )
