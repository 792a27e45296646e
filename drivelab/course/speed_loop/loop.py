"""The drive and its controller, and their loop in the frequency domain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from drivelab.arrays import Complexes, Reals
from drivelab.course.models import two_masses
from drivelab.mechanics.two_mass import TwoMass
from drivelab.simulation import Network

PHASE_MARGIN = math.radians(60)
SPACING = 4  # the crossover over the corner of the PI controller


@dataclass(frozen=True)
class Drive:
    shaft: TwoMass
    delay: float  # s
    lag: float  # s

    def but(self, **changes: float) -> "Drive":
        """The same drive with other values in its mechanics."""
        return replace(self, shaft=replace(self.shaft, **changes))

    def network(self) -> Network:
        drive = two_masses(self.shaft)
        drive.torque("M", "w1", 0)
        return drive

    def amplifier(self, omega: Reals) -> Complexes:
        """The motor's torque over the torque that is asked for, at frequencies in rad/s."""
        return np.asarray(np.exp(-1j * omega * self.delay) / (1 + 1j * omega * self.lag))

    def response(self, omega: Reals) -> Complexes:
        """The motor's speed over the torque that is asked for."""
        return self.amplifier(omega) * self.shaft.response(omega)

    def frequencies(self) -> Reals:
        """In rad/s, close together across the resonance."""
        resonance, slowest = self.shaft.resonance, 1 / (self.delay + self.lag)
        wide = np.geomspace(min(resonance, slowest) / 100, 10 * max(resonance, 1 / self.delay), 700)
        return np.union1d(wide, _across(resonance, self.shaft.b * resonance / (2 * self.shaft.K)))

    def gain_limit(self) -> float:
        """In N·m·s/rad: the gain at which a proportional controller takes the loop through −1."""
        gain = self.response(self.frequencies())
        (places,) = np.diff(gain.imag > 0).nonzero()
        before, after = gain[places], gain[places + 1]
        crossings = before.real + (after - before).real * before.imag / (before - after).imag
        return float(-1 / crossings.min())


@dataclass(frozen=True)
class Controller:
    """A notch, and after it a PI controller whose output is limited. Two equal damping ratios make no notch."""

    Kp: float  # N·m·s/rad
    Ki: float  # N·m/rad
    M_limit: float  # N·m
    notch_hz: float = 100.0
    zeta_zero: float = 1.0
    zeta_pole: float = 1.0
    anti_windup: bool = False

    def notch(self, omega: Reals) -> Complexes:
        x = 1j * omega / (math.tau * self.notch_hz)
        return np.asarray((x * x + 2 * self.zeta_zero * x + 1) / (x * x + 2 * self.zeta_pole * x + 1))

    def response(self, omega: Reals) -> Complexes:
        return np.asarray(self.notch(omega) * (self.Kp + self.Ki / (1j * omega)))


def _across(omega: float, damping_ratio: float) -> Reals:
    """Frequencies at even steps round the circle that a resonance draws in the complex plane."""
    return omega * np.exp(min(damping_ratio, 0.1) * np.tan(np.linspace(-1.53, 1.53, 240)))


def crossover(late: float) -> float:
    """In rad/s: where a rigid drive whose torque comes `late` seconds late has the PHASE_MARGIN."""
    return (math.atan(SPACING) - PHASE_MARGIN) / late


def sensitivity(drive: Drive, controller: Controller) -> tuple[Reals, Reals]:
    """Frequencies in rad/s, which close in on the peak, and |1/(1 + L)| at each."""

    def at(omega: Reals) -> Reals:
        return 1 / abs(1 + controller.response(omega) * drive.response(omega))

    omega = np.union1d(drive.frequencies(), _across(math.tau * controller.notch_hz, controller.zeta_pole))
    top = int(at(omega)[1:-1].argmax())
    omega = np.union1d(omega, np.linspace(omega[top], omega[top + 2], 40))
    return omega, at(omega)
