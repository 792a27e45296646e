"""The design: stock diameters for both shafts, which bear the peak torques and keep the drive out of resonance.

All its figures are those of the drive as the student measured it.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from drivelab.arrays import Reals
from drivelab.course.steel import section_modulus
from drivelab.course.transients import sizing
from drivelab.course.transients.models import SHAFT_NAMES, full_model, peaks_of
from drivelab.course.transients.solution import ShaftDesign, TransientsSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import Check, Design, Parameter, Prediction, Slip
from drivelab.mechanics.load_step import DrivenChain

# The key's design keeps these reserves where it can, so that it also passes with slightly different measurements.
KEY_UTILISATION = (0.42, 0.97)
KEY_SEPARATION = 0.12

# The prediction and the acceptance test share one calculation.
_separations_of = lru_cache(maxsize=64)(sizing.separations)


def diameters_of(design: ShaftDesign) -> Reals:
    """Return d12 and d23 in m."""
    return np.array([design["d12"], design["d23"]])


def measured_drive(w: TransientsSolution) -> DrivenChain:
    """Return the full model with the measured inertias, and with the drawing's shafts."""
    if min(w.gearbox_inertia, w.spindle_inertia) <= 0:
        raise InputError(
            tr("An inertia must be greater than zero. Measure `gearbox_inertia` and `spindle_inertia` again.")
        )
    return replace(full_model(w), J2=w.gearbox_inertia, J3=w.spindle_inertia)


def new_drive(design: ShaftDesign, w: TransientsSolution) -> DrivenChain:
    """Return the full model with the measured inertias and the new shafts."""
    return sizing.with_diameters(w, measured_drive(w), diameters_of(design))


def _stresses_in(drive: DrivenChain, design: ShaftDesign, w: TransientsSolution) -> list[float]:
    stresses: list[float] = (w.M_step * peaks_of(drive) / section_modulus(diameters_of(design))).tolist()
    return stresses


def stresses(design: ShaftDesign, w: TransientsSolution) -> list[float]:
    """Return the peak shear stress in each new shaft after the load step, in Pa."""
    return _stresses_in(new_drive(design, w), design, w)


def _separation_of(drive: DrivenChain) -> float:
    return float(_separations_of(drive).min())


def separation(design: ShaftDesign, w: TransientsSolution) -> float:
    """Return the smallest separation margin between a natural frequency and an excitation, as a fraction."""
    return _separation_of(new_drive(design, w))


def key_design(w: TransientsSolution) -> ShaftDesign:
    """Return the lightest pair of stock diameters that passes."""
    drive = measured_drive(w)
    pair = sizing.lightest_pair(w, drive, KEY_UTILISATION, KEY_SEPARATION)
    if pair is None:
        pair = sizing.lightest_pair(w, drive)
    if pair is None:
        raise InputError(
            tr(
                "No pair of shafts in stock suits this load and avoids resonance. Change M_step or tau_max. You "
                "can also change the lengths of the shafts, which follow from c12, c23, d12 and d23."
            )
        )
    return {"d12": pair[0], "d23": pair[1]}


def stress_check(shaft: str, stress: float, w: TransientsSolution) -> Check:
    """Check that a shaft bears its peak `stress`, in Pa."""
    return Check(
        tr("peak stress in shaft {shaft}", shaft=shaft),
        stress / 1e6,
        "MPa",
        high=w.tau_max / 1e6,
        advice=tr("Shaft {shaft} is too thin for its peak torque.", shaft=shaft),
    )


def acceptance_test(design: ShaftDesign, w: TransientsSolution) -> list[Check]:
    """Check that both shafts hold and neither is oversized, and the separation margin of each natural frequency."""
    stress_in = dict(zip(SHAFT_NAMES, stresses(design, w), strict=True))
    checks = [stress_check(shaft, stress, w) for shaft, stress in stress_in.items()]
    least_stressed = min(stress_in, key=lambda shaft: stress_in[shaft])
    checks.append(
        Check(
            tr("both shafts are thin enough"),
            bool(stress_in[least_stressed] >= sizing.LEAST_UTILISATION * w.tau_max),
            advice=tr(
                "Shaft {shaft} is much thicker than it needs to be. The stress in each shaft must be at "
                "least {share} % of the permitted stress.",
                shaft=least_stressed,
                share=round(100 * sizing.LEAST_UTILISATION),
            ),
        )
    )
    lower, upper = (100 * _separations_of(new_drive(design, w))).tolist()
    least = 100 * sizing.LEAST_SEPARATION
    return [
        *checks,
        Check(
            tr("separation margin of the lower mode"),
            lower,
            "%",
            low=least,
            advice=tr(
                "The lower natural frequency is too close to an excitation. Check it with and without the "
                "motor's spring."
            ),
        ),
        Check(
            tr("separation margin of the upper mode"),
            upper,
            "%",
            low=least,
            advice=tr(
                "The upper natural frequency is too close to an excitation. Check it with and without the "
                "motor's spring."
            ),
        ),
    ]


IN_MEGAPASCALS = Slip("megapascals", "This value is in MPa. Give the stress in Pa.")
DRAWN_INERTIAS = Slip(
    "drawn-inertias", "You used the inertias on the drawing. Use the inertias that you measured."
)
OLD_STIFFNESSES = Slip(
    "old-stiffnesses",
    "You used the stiffnesses of the old shafts. A new diameter also changes the stiffness.",
)
STEADY_STRESS = Slip(
    "steady-stress", "This is the stress that the steady torque M_step causes. Use the peak torque."
)
MARGIN_IN_PER_CENT = Slip(
    "margin-in-per-cent", "This value is in per cent. Give it as a fraction, for example 0.15 for 15 %."
)
FREE_CHAIN_ONLY = Slip(
    "free-chain-only", "This is the margin of the free chain alone. Check it with the motor's spring as well."
)


def _with_drawn_inertias(w: TransientsSolution) -> TransientsSolution:
    return w.but(gearbox_inertia=w.J2, spindle_inertia=w.J3)


def _stress_prediction(index: int) -> Prediction[TransientsSolution]:
    """Ask for the peak stress in shaft 12, whose `index` is 0, or in shaft 23."""
    shaft = SHAFT_NAMES[index]
    return Prediction(
        f"stress_{shaft}",
        f"the peak stress in shaft {shaft}",
        unit="Pa",
        solve=lambda design, w: stresses(design, w)[index],
        hint="Run your full model with your measured inertias and the stiffnesses of both new shafts. Then find the "
        "stress from this shaft's peak torque and its new diameter.",
        slips={
            IN_MEGAPASCALS: lambda design, w: stresses(design, w)[index] / 1e6,
            DRAWN_INERTIAS: lambda design, w: stresses(design, _with_drawn_inertias(w))[index],
            OLD_STIFFNESSES: lambda design, w: _stresses_in(measured_drive(w), design, w)[index],
            STEADY_STRESS: lambda design, w: w.M_step / section_modulus(diameters_of(design))[index],
        },
    )


SEPARATION = Prediction[TransientsSolution](
    "separation",
    "the smallest separation margin",
    unit="",
    solve=separation,
    zero=0.004,
    hint="Use your measured inertias and the new stiffnesses. Find both frequencies of the free chain, and "
    "the two highest frequencies with the motor's spring, all in Hz. Calculate the separation margin "
    "of each frequency from each of the three excitations. Take the smallest of these twelve "
    "margins.",
    slips={
        MARGIN_IN_PER_CENT: lambda design, w: 100 * separation(design, w),
        DRAWN_INERTIAS: lambda design, w: separation(design, _with_drawn_inertias(w)),
        OLD_STIFFNESSES: lambda design, w: _separation_of(measured_drive(w)),
        FREE_CHAIN_ONLY: lambda design, w: _separation_of(replace(new_drive(design, w), beta=0)),
    },
)

DESIGN = Design[TransientsSolution](
    "shafts",
    "Your shafts",
    parameters=(
        Parameter("d12", "m", min(sizing.STOCK), max(sizing.STOCK), stock=sizing.STOCK),
        Parameter("d23", "m", min(sizing.STOCK), max(sizing.STOCK), stock=sizing.STOCK),
    ),
    measured=("gearbox_inertia", "spindle_inertia"),
    predictions=(_stress_prediction(0), _stress_prediction(1), SEPARATION),
    test=acceptance_test,
    solve=key_design,
    start=lambda w: {"d12": w.d12, "d23": w.d23},
    points=4,
    method="In the full model with the measured inertias, both shafts must have 0.4·τ_max ≤ 16·M_peak/(πd³) "
    "≤ τ_max. Both modes must be at least 10 % away from 25, 50 and 100 Hz, with and without the "
    "motor's spring. This is the lightest pair in stock that passes with a small reserve.",
    hint="Put your measured inertias into your model, and check that it gives the peaks that you measured. "
    "Solve the formula for the stress to find the diameter that each peak needs. Try the stock sizes "
    "from these diameters upwards. A thicker shaft raises both natural frequencies.",
)
