"""Natural frequencies, mode shapes and frequency response of any torsional train."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drivelab.errors import InputError, require_non_negative, require_positive


@dataclass(frozen=True)
class Modes:
    """The elastic modes, lowest first. Turning as a whole is not among them."""

    omega: NDArray[np.float64]  # rad/s
    shapes: NDArray[np.float64]  # a row a mode, a column a mass; the largest swing is +1

    @property
    def hz(self) -> NDArray[np.float64]:
        return self.omega / (2 * np.pi)


@dataclass(frozen=True)
class TorsionalModel:
    """Inertias in kg·m², and springs (from, to, N·m/rad) between them: a chain, a tree or a ring.

    Masses are numbered from 0, and None is the ground.
    """

    inertias: Sequence[float]
    springs: Sequence[tuple[int | None, int | None, float]]

    def __post_init__(self) -> None:
        if not 0 < len(self.inertias) <= 2000:
            raise InputError("inertias must list from 1 to 2000 masses.")
        require_positive(**{f"inertias[{place}]": J for place, J in enumerate(self.inertias)})
        for place, (a, b, c) in enumerate(self.springs):
            require_positive(**{f"The stiffness of springs[{place}]": c})
            ends = [end for end in (a, b) if end is not None]
            if a == b or not all(isinstance(end, Integral) and 0 <= end < len(self.inertias) for end in ends):
                last = len(self.inertias) - 1
                raise InputError(
                    f"springs[{place}] must join two of the masses 0 to {last}, or one and None."
                )

    @classmethod
    def chain(
        cls, inertias: Sequence[float], stiffnesses: Sequence[float], *, ground: float = 0, ring: float = 0
    ) -> Self:
        """Masses in a row. `ground` is a spring from the first to the ground, and `ring` one to the last."""
        if len(stiffnesses) != len(inertias) - 1:
            raise InputError(f"stiffnesses must list one spring fewer than the {len(inertias)} inertias.")
        require_non_negative(ground=ground, ring=ring)
        springs: list[tuple[int | None, int | None, float]] = [
            (i, i + 1, c) for i, c in enumerate(stiffnesses)
        ]
        if ground:
            springs.append((0, None, ground))
        if ring:
            springs.append((0, len(inertias) - 1, ring))
        return cls(tuple(inertias), tuple(springs))

    def _twists(self) -> NDArray[np.float64]:
        """The matrix that takes the masses' angles to the springs' twists."""
        matrix = np.zeros((len(self.springs), len(self.inertias)))
        for row, (a, b, _) in enumerate(self.springs):
            for end, sign in ((a, 1), (b, -1)):
                if end is not None:
                    matrix[row, end] = sign
        return matrix

    def _eigen(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """All the frequencies, zeros included, and their shapes scaled to a modal inertia of 1.

        They are the singular values of √c · twists / √J. Eigenvalues would be their squares, and would lose
        twice the digits where inertias lie decades apart.
        """
        twists, root_J = self._twists(), np.sqrt(self.inertias)
        root_c = np.sqrt([c for _, _, c in self.springs])
        _, values, vectors = np.linalg.svd(root_c[:, None] * twists / root_J)
        elastic = np.linalg.matrix_rank(twists) if len(self.springs) else 0
        omega = np.zeros(len(root_J))
        omega[:elastic] = values[:elastic]
        return omega[::-1], vectors[::-1] / root_J

    def modes(self) -> Modes:
        omega, shapes = self._eigen()
        largest = shapes[np.arange(len(omega)), np.abs(shapes).argmax(axis=1)]
        return Modes(omega[omega > 0], (shapes / largest[:, None])[omega > 0])

    def energy_shares(self) -> NDArray[np.float64]:
        """Each spring's share of the strain energy: a row a mode, a column a spring."""
        energy = (self.modes().shapes @ self._twists().T) ** 2 * [c for _, _, c in self.springs]
        return np.asarray(energy / energy.sum(axis=1, keepdims=True))

    def response(self, omega: ArrayLike, damping_ratio: float, driven: int = 0) -> NDArray[np.complex128]:
        """Each mass's speed in rad/s for each N·m on the mass `driven`: a row a frequency, in rad/s."""
        require_non_negative(damping_ratio=damping_ratio)
        if driven not in range(len(self.inertias)):
            raise InputError(f"driven must be one of the masses 0 to {len(self.inertias) - 1}.")
        natural, shapes = self._eigen()
        s = 1j * np.atleast_1d(omega)[:, None]
        return np.asarray(
            s * shapes[:, driven] / (s**2 + 2 * damping_ratio * natural * s + natural**2) @ shapes
        )


def chain_frequencies(inertias: Sequence[float], stiffnesses: ArrayLike) -> NDArray[np.float64]:
    """The natural frequencies in Hz of one free chain of masses, lowest first, for each row of `stiffnesses`."""
    count = len(inertias)
    twists = np.eye(count - 1, count) - np.eye(count - 1, count, 1)
    scaled = np.sqrt(np.asarray(stiffnesses, float))[..., None] * twists / np.sqrt(inertias)
    return np.asarray(np.linalg.svd(scaled, compute_uv=False)[..., ::-1] / (2 * np.pi))


def stiffness_for_mode(
    inertias: Sequence[float], stiffnesses: Sequence[float], place: int, omega: float
) -> float:
    """What spring `place` of a free chain must be, in N·m/rad, for a mode at `omega` rad/s: Holzer's method."""

    def apparent_inertia(masses: Sequence[float], springs: Sequence[float]) -> float:
        """The inertia that a part of the chain seems to have at its last mass, when it swings at `omega`."""
        inertia = masses[0]
        for J, c in zip(masses[1:], springs, strict=True):
            inertia = J + inertia / (1 - inertia * omega**2 / c)
        return inertia

    before = apparent_inertia(inertias[: place + 1], stiffnesses[:place])
    after = apparent_inertia(inertias[:place:-1], stiffnesses[:place:-1])
    return omega**2 / (1 / before + 1 / after)
