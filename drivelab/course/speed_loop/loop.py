"""The drive, its controller, and the analysis of their loop in the frequency domain.

The loop gain L is the product of the controller's frequency response and the drive's. It is evaluated on a grid of
frequencies, so the delay is exact. The Nyquist curve of L then gives the gain at which the loop becomes unstable, and
the peak of the sensitivity 1/(1 + L), which measures how close the curve comes to −1. All frequencies are in rad/s,
unless a name says that they are in Hz.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from drivelab.arrays import Complexes, Reals
from drivelab.course.models import two_masses
from drivelab.mechanics.two_mass import TwoMass
from drivelab.simulation import Network

PHASE_MARGIN = math.radians(60)
RIGID_SPACING = math.tan(math.pi / 4 + PHASE_MARGIN / 2)  # the symmetric optimum's a for that phase margin

_EVEN_FRACTIONS = np.linspace(0, 1, 700)
_PHASE_TANGENTS = np.tan(np.linspace(-1.53, 1.53, 240))  # of phases that stop a little short of ±90°


@dataclass(frozen=True)
class Drive:
    """Two masses, and an amplifier whose torque follows its reference through a dead time and a first-order lag."""

    shaft: TwoMass
    delay: float  # s
    lag: float  # s

    def with_mechanics(self, **changes: float) -> "Drive":
        """Return the same drive with other values for some of J1, J2, K and b."""
        return Drive(TwoMass(**vars(self.shaft) | changes), self.delay, self.lag)

    def network(self) -> Network:
        """Build the mechanics as a network whose input is the motor's torque "M"."""
        mechanics = two_masses(self.shaft)
        mechanics.torque("M", "w1", 0)
        return mechanics

    def amplifier_response(self, omega: Reals) -> Complexes:
        """Return the frequency response from the torque reference to the motor's torque."""
        return np.asarray(np.exp(-1j * omega * self.delay) / (1 + 1j * omega * self.lag))

    def response(self, omega: Reals) -> Complexes:
        """Return the frequency response from the torque reference to the motor's speed."""
        return self.amplifier_response(omega) * self.shaft.response(omega)

    @property
    def frequency_grid(self) -> Reals:
        """Frequencies that cover all of the drive's dynamics, and lie close together at the resonance."""
        resonance = self.shaft.resonance
        lowest = min(resonance, 1 / (self.delay + self.lag)) / 100
        highest = 10 * max(resonance, 1 / self.delay)
        wide_grid = lowest * np.exp(math.log(highest / lowest) * _EVEN_FRACTIONS)
        return np.sort(np.concatenate([wide_grid, _grid_around(resonance, self.shaft.damping_ratio)]))


@dataclass(frozen=True)
class Controller:
    """A filter on the speed error, a PI controller with a limited output, and a filter on the setpoint.

    The first filter is the notch (s² + 2ζ_z·ω_f·s + ω_f²)/(s² + 2ζ_p·ω_f·s + ω_f²). Equal damping ratios, as by
    default, switch it off. With `low_pass` its numerator is ω_f² alone. The reference filter is 1/(T_ref·s + 1).
    """

    Kp: float  # N·m·s/rad
    Ki: float  # N·m/rad
    M_limit: float  # N·m
    filter_hz: float = 100.0
    zeta_zero: float = 1.0
    zeta_pole: float = 1.0
    anti_windup: bool = False
    low_pass: bool = False
    T_ref: float = 0.0  # s

    @property
    def filter_delay(self) -> float:
        """The time in s by which the filter delays a signal well below its own frequency."""
        zeta_zero = 0 if self.low_pass else self.zeta_zero
        return 2 * (self.zeta_pole - zeta_zero) / (math.tau * self.filter_hz)

    def filter_response(self, omega: Reals) -> Complexes:
        s = 1j * omega / (math.tau * self.filter_hz)  # in units of the filter's frequency
        numerator = 1 if self.low_pass else s * s + 2 * self.zeta_zero * s + 1
        return np.asarray(numerator / (s * s + 2 * self.zeta_pole * s + 1))

    def response(self, omega: Reals) -> Complexes:
        """Return the frequency response from the speed error to the torque reference, within the limit."""
        return np.asarray(self.filter_response(omega) * (self.Kp + self.Ki / (1j * omega)))


def _grid_around(resonance: float, damping_ratio: float) -> Reals:
    """Return frequencies whose points are evenly spaced on the circle that a resonance traces in a Nyquist plot."""
    return resonance * np.exp(min(damping_ratio, 0.1) * _PHASE_TANGENTS)


def symmetric_optimum(inertia: float, total_delay: float, spacing: float) -> tuple[float, float]:
    """Return Kp in N·m·s/rad and Ki in N·m/rad for a rigid `inertia` in kg·m² behind a `total_delay` T in s.

    The crossover lies a factor `spacing`, which textbooks call a, below 1/T and above the corner Ki/Kp.
    """
    Kp = inertia / (spacing * total_delay)
    return Kp, Kp / (spacing**2 * total_delay)


@lru_cache(maxsize=4096)  # Each stage of grading a class asks for the same few drives of every student.
def ultimate_gain(drive: Drive) -> float:
    """Return the gain in N·m·s/rad at which a proportional controller brings the loop to the edge of stability.

    At that gain, the leftmost crossing of the Nyquist curve with the real axis lies at −1.
    """
    response = drive.response(drive.frequency_grid)
    sign_changes = np.flatnonzero(np.diff(response.imag > 0))
    before, after = response[sign_changes], response[sign_changes + 1]
    crossings = before.real + (after - before).real * before.imag / (before - after).imag
    return float(-1 / crossings.min())


def sensitivity(drive: Drive, controller: Controller) -> tuple[Reals, Reals]:
    """Return a grid of frequencies that is refined around the peak of the sensitivity, and |1/(1 + L)| on it."""

    def magnitude(omega: Reals) -> Reals:
        return 1 / abs(1 + controller.response(omega) * drive.response(omega))

    around_filter = _grid_around(math.tau * controller.filter_hz, controller.zeta_pole)
    omega = np.union1d(drive.frequency_grid, around_filter)
    on_grid = magnitude(omega)
    peak_index = int(on_grid[1:-1].argmax()) + 1
    around_peak = np.linspace(omega[peak_index - 1], omega[peak_index + 1], 40)
    omega, order = np.unique(np.concatenate([omega, around_peak]), return_index=True)
    return omega, np.concatenate([on_grid, magnitude(around_peak)])[order]
