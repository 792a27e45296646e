"""The drive as drawn and as built, and the bench that closes a proportional loop around it."""

import math
from functools import lru_cache

from drivelab.course.bench import Bench, Sensor, experiment, per_machine, read_duration, sample_times, setting
from drivelab.course.speed_loop.loop import Drive
from drivelab.course.speed_loop.solution import SpeedLoopSolution
from drivelab.course.variants import VariantRandom
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.mechanics.two_mass import TwoMass
from drivelab.recording import Recording
from drivelab.simulation import Diagram, Pulse

SAMPLE_RATE = 5000  # Hz
LONGEST_TAP = 0.002  # s
TORQUE_SHARE = (
    0.03  # of M_max, since at the resonance the shaft carries about twenty times the motor's torque
)
LOWEST_HZ, HIGHEST_HZ = 30, 400  # the band in which the resonance must lie
MAX_DAMPING_RATIO = 0.15  # above which the bench shows no ringing

# The true damping over the guessed one, in steps of 1 %: from 0.4 to 0.75, and from 1.35 to 5
DAMPING_FACTORS = tuple(round(1.01**power, 3) for power in (*range(-92, -28), *range(30, 163)))
USUAL_DAMPING_RATIOS = (0.016, 0.045)  # of the resonance of a steel shaft with a coupling


def as_drawn(w: SpeedLoopSolution) -> Drive:
    """Return the drive as the inputs describe it."""
    return _drive(w.J1, w.J2, w.K_shaft, w.b_shaft, w.delay, w.lag)


@lru_cache(maxsize=16)  # Marking one notebook asks for the same drive dozens of times.
def _drive(J1: float, J2: float, K: float, b: float, delay: float, lag: float) -> Drive:
    return Drive(TwoMass(J1, J2, K, b), delay, lag)


@per_machine
def as_built(w: SpeedLoopSolution, rng: VariantRandom[SpeedLoopSolution]) -> Drive:
    """Draw the true drive. Its coupling and hubs lower the stiffness, and the guessed damping may err either way."""
    drawn = as_drawn(w)
    softened = drawn.with_mechanics(K=w.K_shaft * rng.between(0.63, 0.93, 0.001) ** 2)
    low, high = USUAL_DAMPING_RATIOS
    guessed_ratio = softened.shaft.damping_ratio
    usual = [factor for factor in DAMPING_FACTORS if low < factor * guessed_ratio < high]
    return softened.with_mechanics(b=w.b_shaft * rng.pick(usual or DAMPING_FACTORS))


def as_measured(w: SpeedLoopSolution) -> Drive:
    """Return the drive with the stiffness and the damping that the student found."""
    drive = as_drawn(w).with_mechanics(K=w.K, b=w.b)
    if not 0.5 * LOWEST_HZ < drive.shaft.resonance / math.tau < 1.25 * HIGHEST_HZ:
        raise InputError(
            tr(
                "With your stiffness `K`, the resonance lies far outside the range of the bench. Check `K` first."
            )
        )
    if not 0 < drive.shaft.damping_ratio < 2 * MAX_DAMPING_RATIO:
        raise InputError(
            tr(
                "With your damping `b`, the shaft would not oscillate as it does on the bench. Check `b` first."
            )
        )
    return drive


def _tapped_loop(drive: Drive, Kp: float, limit: float) -> Diagram:
    """Build a proportional loop with a torque `limit` in N·m, which a short pulse on the motor disturbs."""
    mechanics = drive.network()
    tap_duration = min(LONGEST_TAP, 2 / drive.shaft.resonance)
    mechanics.torque("tap", "w1", Pulse(limit, tap_duration))
    loop = Diagram()
    loop.gain("reference", "drive.w1", -Kp)
    loop.saturation("limited", "reference", -limit, limit)
    loop.delay("delayed", "limited", drive.delay)
    loop.transfer("torque", "delayed", [1], [drive.lag, 1])
    loop.plant("drive", mechanics, M="torque")
    return loop


class LoopBench(Bench[SpeedLoopSolution]):
    @experiment
    def run(self, Kp: float, duration: float = 0.3) -> Recording:
        """Disturb the motor with one short pulse of torque, and record its response for `duration` s, at most 2 s.

        A proportional controller with the gain `Kp`, in N·m·s/rad, tries to hold the motor at rest. With Kp = 0,
        the drive oscillates freely. The record contains "motor_speed" in rad/s and the motor's "torque" in N·m.
        The bench limits this torque to 3 % of M_max, to protect the shaft.
        """
        w, drive = self._solution, as_built(self._solution)
        Kp = setting(
            "Kp", Kp, "N·m·s/rad", 0, 100, tr("The controller of the bench cannot be set to any other gain.")
        )
        duration = read_duration(duration, 0.01, 2)
        limit = TORQUE_SHARE * w.M_max
        t = sample_times(duration, SAMPLE_RATE)
        run = _tapped_loop(drive, Kp, limit).simulate(t[-1], len(t), allow_unstable=True)

        speed_scale = limit / (w.J1 * drive.shaft.resonance)  # rad/s, roughly the ringing after the tap
        speed_resolution = 2.0 ** math.floor(math.log2(speed_scale / 200))
        speed_sensor = Sensor("motor_speed", "rad/s", noise=0.004 * speed_scale, step=speed_resolution)
        torque_sensor = Sensor("torque", "N·m", noise=0.002 * limit)
        return self._record(t, {speed_sensor: run["drive.w1"], torque_sensor: run["torque"]})
