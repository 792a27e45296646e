"""The variants of lab 10: servo drives that the rigid tuning makes unstable.

About half have a noisy sensor, which calls for a low-pass. The others must hold their speed so closely that they call
for a notch. The limits follow from the drawing by rules of thumb, so they say nothing about the drive as built.
"""

import math
from collections.abc import Sequence

import numpy as np

from drivelab.course import steel
from drivelab.course.speed_loop import acceptance
from drivelab.course.speed_loop.acceptance import LOAD_FACTORS
from drivelab.course.speed_loop.bench import as_built, as_drawn
from drivelab.course.speed_loop.design import USUAL_TUNINGS, Tuning
from drivelab.course.speed_loop.loop import ultimate_gain
from drivelab.course.speed_loop.solution import SpeedLoopSolution
from drivelab.course.variants import VariantRandom, round_to
from drivelab.mechanics.two_mass import TwoMass

TOP_SPEED = 280  # rad/s, which leaves room for overshoot below 3000 rpm
TYPICAL_SOFTENING = 0.62  # the stiffness as built over the drawing's
GUESSED_DAMPING_RATIOS = (0.005, 0.006, 0.007, 0.008, 0.01, 0.012, 0.014, 0.017, 0.02, 0.025, 0.03, 0.036)
AROUND_RESONANCE = np.linspace(0.9, 1.1, 81)  # frequencies, in units of the resonance


def draw(rng: VariantRandom[SpeedLoopSolution]) -> dict[str, float] | None:
    """Draw a drive and its specification, and reject them unless they make a good exercise."""
    tuning = rng.pick(USUAL_TUNINGS)
    inputs = draw_drive(rng, GUESSED_DAMPING_RATIOS, delay_phases=(1.7, 2.4))
    if not has_usual_resonance(rng.solution(inputs)):
        return None
    inputs |= _draw_specification(rng, rng.solution(inputs), tuning)
    w = rng.solution(inputs)
    return inputs if w.w_step <= TOP_SPEED and _suits_the_tuning(tuning, w) and suits_the_bench(w) else None


def has_usual_resonance(w: SpeedLoopSolution) -> bool:
    return 90 < as_drawn(w).shaft.resonance / math.tau < 280


def suits_the_bench(w: SpeedLoopSolution) -> bool:
    """Tell whether the rigid tuning is clearly unstable, and the gain limit is worth measuring."""
    gain_limit = ultimate_gain(as_built(w))
    if not 0.15 < gain_limit < 1.8:  # The bench's explorer has gains from 0 to 2.
        return False
    rigid_tuning_unstable = max(gain_limit, w.drawn_gain_limit) < 0.5 * w.Kp
    differs_from_drawing = abs(w.drawn_gain_limit / gain_limit - 1) > 0.15
    return rigid_tuning_unstable and differs_from_drawing


def _suits_the_tuning(tuning: Tuning, w: SpeedLoopSolution) -> bool:
    """Tell whether the tuning holds the dip, and keeps the resonance's loop of the Nyquist curve well clear of −1.

    These are estimates, since a simulation would make every variant slow to draw.
    """
    built = as_built(w)
    controller = acceptance.controller_of(tuning.design(built, w.M_max))
    if w.M_load / controller.Kp > 0.95 * w.w_dip:
        return False
    for softening, leftmost in ((acceptance.SOFTENING, -0.85), (1, -0.45)):
        for factor in reversed(LOAD_FACTORS):
            drive = built.with_mechanics(J2=factor * w.J2, K=softening * built.shaft.K)
            omega = drive.shaft.resonance * AROUND_RESONANCE
            if (controller.response(omega) * drive.response(omega)).real.min() < leftmost:
                return False
    return True


def draw_drive(
    rng: VariantRandom[SpeedLoopSolution],
    damping_ratios: Sequence[float],
    delay_phases: tuple[float, float],
) -> dict[str, float]:
    """Draw a motor, and size a load, a steel shaft and a coupling for it.

    The drawing guesses one of the `damping_ratios`. The delay's phase at its resonance lies in `delay_phases`, in rad.
    """
    peak_torque = rng.between(12, 36, 1)
    J1 = round_to(peak_torque * rng.between(1.2e-4, 2e-4, 1e-5))
    J2 = round_to(J1 * rng.between(1.3, 2.6, 0.1))
    diameter = rng.between(0.014, 0.026, 0.001)
    length = rng.between(0.25, 0.6, 0.05)
    K = round_to(steel.shaft_stiffness(diameter, length))
    resonance = TwoMass(J1, J2, K).resonance
    damping_ratio = rng.pick(damping_ratios)

    # At the resonance the torque lags by about half a period, so that the feedback feeds the oscillation.
    delay = round(rng.between(*delay_phases, 0.1) / resonance, 4)
    lag = round(rng.between(0.6, 1.1, 0.1) / resonance, 4)

    # With the heaviest load, the coupling bears a step of only part of the motor's peak torque.
    safe_torque = peak_torque * rng.between(0.55, 0.7, 0.01)
    heaviest_inertia = J1 + LOAD_FACTORS[-1] * J2
    return {
        "J1": J1,
        "J2": J2,
        "K_shaft": K,
        "b_shaft": round_to(2 * damping_ratio * K / resonance),
        "delay": delay,
        "lag": lag,
        "M_max": peak_torque,
        "M_shaft": round_to(safe_torque * 2 * LOAD_FACTORS[-1] * J2 / heaviest_inertia),
    }


def _draw_specification(
    rng: VariantRandom[SpeedLoopSolution], w: SpeedLoopSolution, tuning: Tuning
) -> dict[str, float]:
    """Draw the steps and the noise, and set limits that the tuning meets with a margin."""
    typical_drive = as_drawn(w).with_mechanics(K=TYPICAL_SOFTENING * w.K_shaft)
    Kp = tuning.design(typical_drive, w.M_max)["Kp"]
    crossover = Kp / (w.J1 + w.J2)

    # The large step asks the proportional term for 7 to 10 times the torque limit, so the integral winds up.
    step = round_to(rng.between(7, 10, 0.5) * w.torque_limit / Kp)
    # At the torque limit the heaviest drive covers 80 % of that step in this time, which is 75 % of t_start.
    shortest_rise_time = 0.8 * (w.J1 + LOAD_FACTORS[-1] * w.J2) * step / w.torque_limit

    load = round_to(rng.between(0.3, 0.5, 0.01) * w.torque_limit)
    # Without a filter, this much noise would just reach the limit on the torque's noise.
    tolerable_noise = acceptance.MAX_TORQUE_NOISE * w.M_max / Kp
    if tuning.filter == acceptance.NOTCH:
        noise, dip = rng.between(0.3, 0.7, 0.01), 1.15
    else:
        noise, dip = rng.between(1.8, 4, 0.01), 1.25
    return {
        "w_step": step,
        "t_start": round_to(shortest_rise_time / 0.75),
        "t_rise": round_to(3.3 / crossover),
        "M_load": load,
        "w_dip": round_to(dip * load / Kp, 3),
        "w_noise": round_to(noise * tolerable_noise),
    }
