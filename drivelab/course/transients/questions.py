"""What the student calculates: the peak torques of a three-mass drive, by generalised parameters and in full."""

import math
from dataclasses import replace

from drivelab.course import common
from drivelab.course.transients.models import (
    c1_from_squares,
    four_masses,
    full_model,
    modes_of,
    parameters_of,
    peaks_of,
    shaft_torques,
    three_masses,
    two_masses,
)
from drivelab.course.transients.solution import TransientsSolution
from drivelab.language import tr
from drivelab.marking import Input, Number, Numbers, Question, Ruling, Slip
from drivelab.mechanics.transients import BANDS, dynamic_factor, stiffnesses_for, three_mass_c1
from drivelab.notation import number

C1_LOW, C1_HIGH = BANDS[2][0]  # the recommended band of c_1 for a chain with two modes
C1_TARGET = 0.12  # the value within that band at which the key's redesign aims

NO_ROOT = Slip(
    "root-not-taken",
    "The function `squares` gives the squares of the frequencies. Take their square roots before you "
    "divide by 2π.",
)
NOT_SQUARED = Slip(
    "frequencies-not-squared",
    "You used the frequencies themselves. The generalised parameters are calculated from the squares "
    "of the frequencies.",
)
WRONG_SHAFT = Slip("wrong-shaft", "This is the mean torque in shaft 23. Shaft 12 slows down only the motor.")
MEAN_LEFT_OUT = Slip(
    "mean-left-out",
    "You included only the oscillation. The torque oscillates around its mean, which adds 1 to the "
    "dynamic factor.",
)
STEP_FOR_MEAN = Slip(
    "step-for-mean",
    "You multiplied the dynamic factor by the load torque. Multiply it by the mean torque in the shaft.",
)
LAG_MULTIPLIED = Slip(
    "lag-multiplied",
    "You multiplied the slope β by the time constant. The stiffness of the motor's spring is β "
    "divided by the time constant.",
)
MOTOR_KEPT = Slip(
    "motor-spring-kept",
    "You included the motor's spring. The chain of four masses is free, so it has no spring to the ground.",
)
GEARBOX_LEFT_OUT = Slip(
    "gearbox-left-out",
    "You included only the gearbox. Shaft 23 slows down all the masses on the motor's side of it.",
)
FACTOR_OF_SHAFT_12 = Slip(
    "factor-of-shaft-12",
    "The formula for K_d applies only to shaft 12, where the amplitudes of the two modes have "
    "opposite signs. In shaft 23, both amplitudes are positive.",
)
SPINDLE_LEFT_OUT = Slip(
    "spindle-left-out",
    "You left out the spindle. If shaft 23 is rigid, the gearbox and the spindle form one mass, so "
    "add their inertias.",
)
THINNED = Slip(
    "shaft-23-thinned",
    "This stiffness brings c_1 into the recommended range, but it needs a thinner shaft 23. The peak "
    "torque in that shaft stays the same, so its stress increases.",
)
BOUNDS_FOR_PEAKS = Slip(
    "bounds-for-peaks",
    "These are the upper bounds for the free chain. Take the peaks from the full model, which "
    "includes the damping and the motor.",
)
TORQUES_NEGATIVE = Slip(
    "torques-negative",
    "The torques in your shafts have the wrong sign, so `.max()` does not find their peaks. The load "
    "torque must be negative. For each spring, write the mass on the motor's side first.",
)
MOTOR_LEFT_OUT = Slip(
    "motor-left-out",
    "These are the peaks without the motor. In the full model, the torque of the motor must rise when "
    "its speed falls.",
)
LAG_LEFT_OUT = Slip(
    "lag-left-out",
    "In your model, the torque of the motor follows its speed instantly. Include the time constant in "
    "the denominator of its transfer function.",
)
DAMPING_LEFT_OUT = Slip("damping-left-out", "Your shafts have no damping. Add a damper beside each spring.")

INPUTS = (
    Input("J1", "J_1", "kg·m²", "inertia of the motor", 0.2, low=1e-5, high=1e5),
    Input("J2", "J_2", "kg·m²", "inertia of the gearbox", 0.1, low=1e-5, high=1e5),
    Input("J3", "J_3", "kg·m²", "inertia of the spindle", 0.1, low=1e-5, high=1e5),
    Input("J4", "J_4", "kg·m²", "inertia of the fourth mass", 0.1, low=1e-5, high=1e5),
    Input("c12", "c_12", "N·m/rad", "stiffness of shaft 12", 1e4, low=0.1, high=1e10),
    Input("c23", "c_23", "N·m/rad", "stiffness of shaft 23", 1e4, low=0.1, high=1e10),
    Input("c34", "c_34", "N·m/rad", "stiffness of shaft 34", 1e4, low=0.1, high=1e10),
    Input("M_step", "M_step", "N·m", "load torque after the step", 100, low=1e-3, high=1e7),
    Input("beta", "β", "N·m·s/rad", "slope of the torque–speed characteristic", 8, low=1e-3, high=1e6),
    Input("T", "T_e", "s", "electromagnetic time constant", 0.02, low=1e-4, high=2),
)

SHAFT_INPUTS = (
    Input("b", "b", "N·m·s/rad", "damping coefficient of each shaft", 0.7, low=1e-4, high=1e5),
    Input("d12", "d_12", "m", "diameter of shaft 12", 0.024, low=0.003, high=1),
    Input("d23", "d_23", "m", "diameter of shaft 23", 0.024, low=0.003, high=1),
    Input("tau_max", "τ_max", "Pa", "permitted shear stress", 40e6, low=5e6, high=5e8),
)


def stiffer_c23(w: TransientsSolution) -> float:
    """Return the stiffer of the two values of c_23, in N·m/rad, that bring c_1 to its target."""
    _, stiffer = stiffnesses_for(C1_TARGET, w.J1, w.J2, w.J3, w.c12)
    return float(stiffer)


def judge_band(given: float, w: TransientsSolution) -> Ruling:
    """Accept any stiffness c_23 that brings c_1 into its band."""
    if given <= 0:
        return Ruling(0, tr("A stiffness must be greater than zero."))
    c1 = float(three_mass_c1(w.J1, w.J2, w.J3, w.c12, given))
    if C1_LOW <= round(c1, 4) <= C1_HIGH:
        return Ruling(1, tr("This stiffness brings c_1 into the recommended range."))
    return Ruling(
        0,
        tr(
            "This stiffness gives c_1 = {c1}, which is outside the range from {low} to {high}.",
            c1=number(c1),
            low=number(C1_LOW),
            high=number(C1_HIGH),
        ),
    )


def judge_redesign(given: float, w: TransientsSolution) -> Ruling:
    """Accept a stiffness as `judge_band` does, but not a lower one than before, which would weaken the shaft."""
    ruling = judge_band(given, w)
    if ruling.share > 0 and given < w.c23:
        return Ruling(0, slip=THINNED)
    return ruling


FREE_CHAIN: tuple[Question[TransientsSolution], ...] = (
    Numbers(
        "frequencies_hz",
        "Natural frequencies of the free chain",
        unit="Hz",
        length=2,
        ascending=True,
        solve=lambda w: modes_of(three_masses(w)).hz,
        method="f = Ω/(2π), where Ω² are the non-zero eigenvalues of J⁻¹C",
        hint="Call `squares` with a list of your three inertias and a list of your two stiffnesses. It gives "
        "the values of Ω². Take their square roots, and then convert from rad/s to Hz.",
        slips={NO_ROOT: lambda w: [math.tau * f**2 for f in w.frequencies_hz]},
    ),
    Number(
        "c1",
        "Generalised parameter c_1",
        solve=lambda w: c1_from_squares(w.frequencies_hz[0] ** 2, w.frequencies_hz[1] ** 2),
        method="c_1 = Ω_1²·Ω_2²/(Ω_1² + Ω_2²)²",
        hint="With two modes, e_1 is the sum of the two squared frequencies, and e_2 is their product. Put "
        "both into the definition of c_1.",
        slips={NOT_SQUARED: lambda w: c1_from_squares(*w.frequencies_hz)},
    ),
    Number(
        "mean_torque",
        "Mean torque in shaft 12",
        unit="N·m",
        solve=lambda w: w.M_step * w.J1 / (w.J1 + w.J2 + w.J3),
        method="M_mean = M_step·J_1/(J_1 + J_2 + J_3)",
        hint="The load torque slows down all three masses together. Find their deceleration from Newton's "
        "second law. Then find the torque that gives this deceleration to the motor alone.",
        slips={WRONG_SHAFT: lambda w: w.mean_torque * (w.J1 + w.J2) / w.J1},
    ),
    Number(
        "dynamic_factor",
        "Dynamic factor",
        solve=lambda w: dynamic_factor(w.c1),
        method="K_d = 1 + 1/√(1 − 4c_1)",
        hint="Put your value of c_1 into the formula for K_d in the theory. The result cannot be less than 2.",
        slips={MEAN_LEFT_OUT: lambda w: w.dynamic_factor - 1},
    ),
    Number(
        "peak_torque",
        "Upper bound of the torque in shaft 12",
        unit="N·m",
        solve=lambda w: w.dynamic_factor * w.mean_torque,
        method="K_d·M_mean",
        hint="The dynamic factor is the upper bound divided by the mean torque in the same shaft. Solve this "
        "definition for the upper bound.",
        slips={STEP_FOR_MEAN: lambda w: w.dynamic_factor * w.M_step},
    ),
)
WITH_MOTOR = Numbers[TransientsSolution](
    "with_motor",
    "[c_1, c_2] with the motor's spring",
    length=2,
    solve=lambda w: parameters_of(three_masses(w, w.beta / w.T)),
    method="[e_2/e_1², e_3/e_1³] with the motor's spring between J_1 and the ground",
    hint="Give `squares` the stiffness of the motor's spring as `ground`. It then returns three squared "
    "frequencies. They form three different pairs for e_2, and one product of three for e_3.",
    slips={LAG_MULTIPLIED: lambda w: parameters_of(three_masses(w, w.beta * w.T))},
)
FOUR_MASS = Numbers[TransientsSolution](
    "four_mass",
    "[c_1, c_2] of four masses",
    length=2,
    solve=lambda w: parameters_of(four_masses(w)),
    method="[e_2/e_1², e_3/e_1³] of the free chain J_1 to J_4",
    hint="Give `squares` four inertias and three stiffnesses, and no spring to the ground. This chain has "
    "three modes, so you can use the same sums as for the chain with the motor's spring.",
    slips={MOTOR_KEPT: lambda w: parameters_of(four_masses(w, w.beta / w.T))[:2]},
)
SHAFT_23: tuple[Question[TransientsSolution], ...] = (
    Number(
        "mean_torque_23",
        "Mean torque in shaft 23",
        unit="N·m",
        solve=lambda w: w.mean_torque * (w.J1 + w.J2) / w.J1,
        method="M_step·(J_1 + J_2)/(J_1 + J_2 + J_3)",
        hint="Imagine that you cut the chain at shaft 23. Which masses are on the motor's side of the cut? The "
        "shaft must give all of them the deceleration of the whole chain.",
        slips={GEARBOX_LEFT_OUT: lambda w: w.mean_torque * w.J2 / w.J1},
    ),
    Number(
        "peak_torque_23",
        "Upper bound of the torque in shaft 23",
        unit="N·m",
        solve=lambda w: 2 * w.mean_torque_23,
        method="M_bound = 2·M_mean, for any stiffnesses",
        hint="Put t = 0 into the formula for M(t), and set the result to zero. This gives A_1 + A_2. Both "
        "amplitudes are positive, so you can put this sum into the formula for the upper bound.",
        slips={FACTOR_OF_SHAFT_12: lambda w: w.dynamic_factor * w.mean_torque_23},
    ),
)
REDESIGN = Number[TransientsSolution](
    "redesign",
    "New stiffness c_23",
    unit="N·m/rad",
    solve=lambda w: max(stiffer_c23(w), w.c23),
    judge=judge_redesign,
    method="Any higher c_23 that gives 0.05 ≤ c_1 ≤ 0.15 is accepted. This value gives c_1 = 0.12, if that "
    "is possible.",
    hint="The peak torque in shaft 23 does not depend on its stiffness. Must the shaft then become thicker "
    "or thinner, if its stress must not increase? Change the stiffness in that direction until c_1 "
    "is in the range.",
)
TWO_MASS = Number[TransientsSolution](
    "two_mass_c1",
    "c_1 of two masses with the motor's spring",
    solve=lambda w: parameters_of(two_masses(w, w.J2 + w.J3))[0],
    method="e_2/e_1² for the masses J_1 and J_2 + J_3, joined by c_12, with the motor's spring. This is "
    "Samidov's equation 15.",
    hint="Give `squares` two inertias, of which the second is the gearbox and the spindle together. Give "
    "it a list with only the stiffness of shaft 12, and the motor's spring as `ground`. This chain "
    "has two modes.",
    slips={SPINDLE_LEFT_OUT: lambda w: parameters_of(two_masses(w, w.J2))[0]},
)
FULL_MODEL = Numbers[TransientsSolution](
    "full_peaks",
    "Peak torques in the full model",
    unit="N·m",
    length=2,
    solve=lambda w: w.M_step * peaks_of(full_model(w)),
    zero=1e-6,
    kind="model",
    points=3,
    method="The largest torque in each spring, in a simulation with both dampers and with the motor's "
    "transfer function",
    hint="The network needs three inertias, two springs, two dampers and two torques. In the equation of "
    "the motor, replace d/dt with s, and solve for the torque divided by the change of speed. The "
    "denominator then has two coefficients. Check in the plot that the torques in both shafts "
    "approach the load torque.",
    slips={
        BOUNDS_FOR_PEAKS: lambda w: [w.peak_torque, w.peak_torque_23],
        MOTOR_LEFT_OUT: lambda w: w.M_step * shaft_torques(replace(full_model(w), beta=0)).max(axis=1),
        TORQUES_NEGATIVE: lambda w: -w.M_step * shaft_torques(full_model(w)).min(axis=1),
        LAG_LEFT_OUT: lambda w: w.M_step * peaks_of(replace(full_model(w), T=w.T / 1000)),
        DAMPING_LEFT_OUT: lambda w: w.M_step * peaks_of(replace(full_model(w), b=0)),
    },
)
SURPRISE, CONCLUSIONS = common.written(
    surprise="The upper bounds are for the free chain. In the full model the motor takes over the load, so the "
    "mean torque in both shafts rises to M_step and overshoots it while the shafts still oscillate. "
    "Damping acts the other way, so a peak can also lie below its bound. "
    "The parameter c_1 shows neither the peak in shaft 23 nor any stress.",
    hint="Look at your plot of the full model. Which value does the torque in each shaft approach? Compare "
    "it with the mean torque that you used for the upper bound.",
    conclusions="The answer compares the stresses in the original shafts, which c_1 does not show. It names the "
    "condition that decided the new diameters. It gives c_1 of the new design, which does not have to "
    "lie in the recommended range, because the stresses and the margins were checked directly. Further "
    "checks include the torques during a start, fatigue at the keyways, bending, and the excitation "
    "by the gear teeth.",
)
