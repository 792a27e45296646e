"""The torques in both shafts of a damped three-mass drive under its motor, after a step of the load."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from drivelab.arrays import Complexes, Reals

_SAMPLES = 400


@dataclass(frozen=True)
class DrivenChain:
    """J1 –c12– J2 –c23– J3, with a damper beside each shaft. The motor on J1 obeys T·dM/dt + M = −β·Δω1.

    The inertias and stiffnesses may be arrays, for many drives at once.
    """

    J1: float  # kg·m²
    J2: ArrayLike  # kg·m²
    J3: ArrayLike  # kg·m²
    c12: ArrayLike  # N·m/rad
    c23: ArrayLike  # N·m/rad
    b: float  # N·m·s/rad
    beta: float  # N·m·s/rad; zero switches the motor off
    T: float  # s

    def _modes(self) -> tuple[Complexes, Complexes]:
        """The poles p, and for each state the residues r of its response to a unit step, Σ r·(e^pt − 1)/p."""
        J2, J3, c12, c23 = np.broadcast_arrays(self.J2, self.J3, self.c12, self.c23)
        M12, M23, motor, w1, w2, w3 = np.eye(6)
        first, second = M12 + self.b * (w1 - w2), M23 + self.b * (w2 - w3)
        rates = (
            np.multiply.outer(c12, w1 - w2),
            np.multiply.outer(c23, w2 - w3),
            -(motor + self.beta * w1) / self.T,
            (motor - first) / self.J1,
            np.multiply.outer(1 / J2, first - second),
            np.multiply.outer(1 / J3, second),
        )
        poles, vectors = np.linalg.eig(np.stack(np.broadcast_arrays(*rates), axis=-2))
        weights = np.linalg.solve(vectors, np.multiply.outer(-1 / J3, w3)[..., None])
        poles = np.where(poles == 0, -1e-30, poles).astype(complex)
        return poles, (vectors * weights.swapaxes(-1, -2)).astype(complex)

    def response(self, t: Reals) -> Reals:
        """M12, M23, the motor's torque and the changes of the three speeds for each N·m of load, at `t` s."""
        poles, residues = self._modes()
        return np.asarray((residues @ (np.expm1(poles[..., None] * t) / poles[..., None])).real)

    def peaks(self) -> Reals:
        """The largest M12 and M23 for each N·m of load, with the motor on. Both settle at 1."""
        poles, residues = self._modes()
        inertia = self.J1 + np.add(self.J2, self.J3)
        slowest_period = math.pi * np.sqrt(inertia * (np.divide(1, self.c12) + np.divide(1, self.c23)))
        duration = 4 * inertia / self.beta + 6 * self.T + slowest_period  # the motor has settled by then
        one_step = np.exp(poles * (duration / _SAMPLES)[..., None])
        swings = np.repeat(one_step[..., None], _SAMPLES, axis=-1).cumprod(axis=-1)
        torques = 1 + ((residues[..., :2, :] / poles[..., None, :]) @ swings).real
        return np.maximum(_crest(torques), 1)


def _crest(samples: Reals) -> Reals:
    """The top of the parabola through the highest sample of each row and its neighbours."""
    place = samples[..., 1:-1].argmax(axis=-1)[..., None] + np.arange(3)
    before, top, after = np.moveaxis(np.take_along_axis(samples, place, axis=-1), -1, 0)
    bend = np.maximum(2 * top - before - after, np.maximum(abs(after - before), 1e-12))
    return np.asarray(top + (after - before) ** 2 / (8 * bend))
