"""The inputs and questions of lab 10: the rigid tuning, the student's models, and the measurements."""

import math
from dataclasses import replace

from drivelab.arrays import Complexes
from drivelab.course import common
from drivelab.course.models import Signals
from drivelab.course.speed_loop import acceptance, design
from drivelab.course.speed_loop.bench import HIGHEST_HZ, LOWEST_HZ, MAX_DAMPING_RATIO, as_built, as_drawn
from drivelab.course.speed_loop.loop import (
    PHASE_MARGIN,
    RIGID_SPACING,
    Controller,
    Drive,
    ultimate_gain,
)
from drivelab.course.speed_loop.models import (
    OMEGA,
    LoopQuestion,
    NetworkQuestion,
    equivalent_loop_gain,
    to_response,
    to_signals,
)
from drivelab.course.speed_loop.solution import SpeedLoopSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import AtLeast, AtMost, Input, Measurement, Number, Question, Ruling, Slip

TRIAL_GAIN = 0.01  # N·m·s/rad, at which the notebook has the student find the gain margin

DAMPING_TOLERANCE = 0.15

NO_DELAY = Slip(
    "delay-left-out",
    "The delay T_d is missing. The torque follows its command through both the delay and the lag.",
)
NO_LAG = Slip(
    "lag-left-out", "The lag is missing. The torque follows its command through both the delay and the lag."
)
STANDARD_SPACING = Slip(
    "standard-symmetric-optimum",
    "You used a = 2, which gives a phase margin of only 37°. Find the value of a that gives 60°.",
)
NO_PI_LAG = Slip(
    "integral-lag-left-out",
    "The phase lag of the controller is missing. Its integral term also reduces the phase margin.",
)
MOTOR_ALONE = Slip(
    "motor-inertia-alone",
    "You used only the inertia of the motor. In a rigid drive, the motor and the load accelerate together.",
)
TIME_FOR_GAIN = Slip(
    "integral-time-for-gain",
    "This is the integral time T_i. The question asks for the integral gain, which is K_p/T_i.",
)
NO_KP = Slip("integral-gain-without-kp", "This is 1/T_i. The integral gain also contains the factor K_p.")
NO_SWING = Slip(
    "swing-left-out",
    "With this limit, the mean torque in the shaft equals M_shaft. After a step, the torque "
    "oscillates, and its peak is twice the mean.",
)
NOMINAL_LOAD = Slip(
    "nominal-load",
    "You used J_2 itself, but the inertia of the load can be larger. With a larger load, a larger "
    "part of the motor's torque passes through the shaft.",
)
SWAPPED = Slip(
    "inertias-swapped",
    "The two inertias are swapped. J_1 is the inertia of the motor, and J_2 is the inertia of the load.",
)
NO_DAMPER = Slip(
    "damper-left-out",
    "Your shaft has no damper. The model needs one, because the damping determines the height of "
    "the resonance peak.",
)
POSITIVE_FEEDBACK = Slip(
    "positive-feedback",
    "Your sum adds the speed to the setpoint. The error must be the setpoint minus the speed.",
)
LOAD_FEEDBACK = Slip(
    "load-speed-fed-back",
    "Your loop feeds back the speed of the load. The only speed sensor is on the motor.",
)
LAG_REVERSED = Slip(
    "lag-coefficients-reversed",
    "The coefficients in the denominator of the lag are in the wrong order. The coefficient of s "
    "must come first.",
)
MARGIN_ALONE = Slip(
    "margin-for-gain",
    "This is the gain margin, which is only a factor. Multiply it by the gain with which you built the loop.",
)
ONE_INERTIA = Slip(
    "one-inertia-swings",
    "Your formula lets only the load oscillate. At the resonance the motor oscillates too, so "
    "both inertias are needed.",
)

DRIVE_INPUTS = (
    Input("J1", "J_1", "kg·m²", "inertia of the motor", 0.004, low=5e-4, high=0.1),
    Input("J2", "J_2", "kg·m²", "nominal inertia of the load", 0.008, low=5e-4, high=0.3),
    Input("K_shaft", "c_shaft", "N·m/rad", "stiffness of the shaft on the drawing", 4000, low=50, high=1e5),
    Input(
        "b_shaft",
        "b_shaft",
        "N·m·s/rad",
        "estimated damping coefficient of the shaft",
        0.08,
        low=0.002,
        high=5,
    ),
    Input("delay", "T_d", "s", "delay of the torque", 0.0015, low=2e-4, high=0.005),
    Input("lag", "T_e", "s", "time constant of the motor's torque", 0.001, low=1e-4, high=0.005),
    Input("M_max", "M_max", "N·m", "largest torque of the motor", 24, low=1, high=500),
    Input("M_shaft", "M_shaft", "N·m", "largest torque that the coupling may carry", 20, low=1, high=500),
)
SPECIFICATION = (
    Input("w_step", "ω_step", "rad/s", "large step of the setpoint", 130, low=5, high=400),
    Input("t_start", "t_start", "s", "permitted rise time of the large step", 0.14, low=0.01, high=1),
    Input("t_rise", "t_rise", "s", "permitted rise time of the small step", 0.034, low=0.002, high=0.2),
    Input("M_load", "M_load", "N·m", "step of the load torque", 6, low=0.1, high=200),
    Input(
        "w_dip", "Δω_dip", "rad/s", "permitted dip of the speed after the load step", 5.5, low=0.1, high=100
    ),
    Input("w_noise", "ω_noise", "rad/s", "amplitude of the speed sensor's noise", 0.2, low=0.001, high=20),
)


def check(w: SpeedLoopSolution) -> None:
    """Refuse a drive whose ringing the bench could not show."""
    drive = as_built(w)
    if not LOWEST_HZ <= drive.shaft.resonance / math.tau <= HIGHEST_HZ:
        raise InputError(
            tr(
                "The bench shows a resonance from {low} to {high} Hz, and the resonance of this drive "
                "lies outside that range. Change K_shaft, J1 or J2.",
                low=LOWEST_HZ,
                high=HIGHEST_HZ,
            )
        )
    if drive.shaft.damping_ratio > MAX_DAMPING_RATIO:
        raise InputError(
            tr(
                "This shaft has so much damping that it does not oscillate. Lower b_shaft, or raise K_shaft, "
                "J1 or J2."
            )
        )


def _torque_limit(w: SpeedLoopSolution, J1: float, J2: float) -> float:
    """Return the step of the motor's torque, in N·m, that brings the shaft's peak to M_shaft with these inertias.

    The shaft's mean torque is the share J2/(J1 + J2) of the step, and its peak is twice the mean.
    """
    return w.M_shaft * (J1 + J2) / (2 * J2)


def _swapped_inertias(w: SpeedLoopSolution) -> Drive:
    return as_drawn(w).with_mechanics(J1=w.J2, J2=w.J1)


def _network_answer(drive: Drive) -> Signals:
    """Return what is stored of a network of this drive's mechanics."""
    return to_signals(drive.shaft.response(OMEGA))


def _loop_gain(w: SpeedLoopSolution, with_delay: bool = True, with_lag: bool = True) -> Complexes:
    """Return the loop gain at OMEGA, with the student's own gains and network."""
    drive = replace(as_drawn(w), delay=w.delay if with_delay else 0, lag=w.lag if with_lag else 0)
    controller = Controller(w.Kp, w.Ki, w.torque_limit).response(OMEGA)
    return controller * drive.amplifier_response(OMEGA) * to_response(w.network)


def _loop_answer(w: SpeedLoopSolution, loop_gain: Complexes) -> Signals:
    """Return what is stored of a diagram with this loop gain and the student's own torque limit."""
    return to_signals(loop_gain, w.torque_limit)


def _with_load_feedback(w: SpeedLoopSolution) -> Signals:
    """Return the answer of a loop that feeds back the load's speed, which is ω1·(K + bs)/(J2·s² + bs + K)."""
    gain = _loop_gain(w)
    complex_stiffness = w.K_shaft + 1j * OMEGA * w.b_shaft
    closed_loop = gain / (1 + gain * complex_stiffness / (complex_stiffness - w.J2 * OMEGA**2))
    return _loop_answer(w, equivalent_loop_gain(closed_loop))


def _with_lag_reversed(w: SpeedLoopSolution) -> Signals:
    """Return the answer of a loop whose lag is 1/(s + T) in place of 1/(Ts + 1)."""
    return _loop_answer(w, _loop_gain(w, with_lag=False) / (1j * OMEGA + w.lag))


def _with_positive_feedback(w: SpeedLoopSolution) -> Signals:
    """Return the answer of a loop that adds the speed to the setpoint, and so closes as L/(1 − L)."""
    gain = _loop_gain(w)
    return _loop_answer(w, equivalent_loop_gain(gain / (1 - gain)))


def _judge_damping(given: float, w: SpeedLoopSolution) -> Ruling | None:
    """Accept the damping that gives the measured gain limit in a model with the student's own, wrong stiffness."""
    if given <= 0 or w.K <= 0 or math.isclose(w.K, w.truth.K, rel_tol=DAMPING_TOLERANCE / 2):
        return None
    limit = ultimate_gain(as_drawn(w).with_mechanics(K=w.K, b=given))
    return Ruling(1.0) if math.isclose(limit, w.gain_limit, rel_tol=DAMPING_TOLERANCE) else None


SURPRISE, CONCLUSIONS = common.written(
    surprise="The drive oscillates near its resonance frequency. There the magnitude of the loop gain "
    "rises above 1 again, and the delay and the lag shift the phase so far that the torque "
    "amplifies the oscillation. The torque limit only bounds the amplitude, so the loop is still "
    "unstable.",
    hint="In the Bode plot, look for a frequency above the crossover frequency at which the magnitude of L "
    "is greater than 1 (0 dB) again. What is the phase of L there? For question 2, compare the largest "
    "torque in the plot with the values that you calculated in section 4.",
    conclusions="A notch filter adds less delay and so gives a smaller dip, but it passes the noise of the "
    "sensor. A low-pass filter reduces the noise, but its longer delay makes the dip larger. K_p "
    "can exceed the measured gain limit, because the filter lowers the loop gain at the "
    "resonance. The reference filter reduces the overshoot of the setpoint steps and the torque "
    "in the stop. It lies outside the loop, so it changes neither the stability nor the dip.",
)
QUESTIONS: tuple[Question[SpeedLoopSolution], ...] = (
    Number(
        "crossover",
        "Crossover frequency for a rigid drive",
        unit="rad/s",
        solve=lambda w: 1 / (RIGID_SPACING * (w.delay + w.lag)),
        method="ω_c = 1/(a(T_d + T_e)), with a = tan 75° from arctan a − arctan(1/a) = 60°",
        hint="The phase margin is 180° minus the three phase lags at the crossover frequency. Write each "
        "phase lag in terms of a, and set the margin equal to 60°. To solve for a, use arctan a = 90° "
        "− arctan(1/a). Find the angle arctan(1/a) first, and then take its tangent. The time constant T "
        "includes both the delay and the lag.",
        slips={
            NO_DELAY: lambda w: 1 / (RIGID_SPACING * w.lag),
            NO_LAG: lambda w: 1 / (RIGID_SPACING * w.delay),
            STANDARD_SPACING: lambda w: 1 / (2 * (w.delay + w.lag)),
            NO_PI_LAG: lambda w: math.tan(math.pi / 2 - PHASE_MARGIN) / (w.delay + w.lag),
        },
    ),
    Number(
        "Kp",
        "Proportional gain",
        unit="N·m·s/rad",
        solve=lambda w: (w.J1 + w.J2) * w.crossover,
        method="K_p = (J_1 + J_2)ω_c",
        hint="At the crossover frequency, the magnitude K_p/(Jω_c) of the loop gain is equal to 1. Solve "
        "this equation for K_p. In a rigid drive, J includes everything that turns.",
        slips={MOTOR_ALONE: lambda w: w.J1 * w.crossover},
    ),
    Number(
        "Ki",
        "Integral gain",
        unit="N·m/rad",
        solve=lambda w: w.Kp * w.crossover / RIGID_SPACING,
        method="K_i = K_p/T_i, with T_i = a/ω_c",
        hint="First find the integral time T_i from the crossover frequency. Then compare the two forms of "
        "the PI controller in section 2, to see how K_i depends on K_p and T_i.",
        slips={
            TIME_FOR_GAIN: lambda w: RIGID_SPACING / w.crossover,
            NO_KP: lambda w: w.crossover / RIGID_SPACING,
        },
    ),
    Number(
        "torque_limit",
        "Torque limit that protects the shaft",
        unit="N·m",
        solve=lambda w: _torque_limit(w, w.J1, acceptance.LOAD_FACTORS[-1] * w.J2),
        method="M_limit = M_shaft(J_1 + 1.2J_2)/(2·1.2J_2)",
        hint="Find the acceleration that a torque M gives to both inertias together. Multiply it by the "
        "largest inertia of the load, to get the mean torque in the shaft. Twice this torque must "
        "equal M_shaft. Solve for M.",
        slips={
            NO_SWING: lambda w: 2 * w.torque_limit,
            NOMINAL_LOAD: lambda w: _torque_limit(w, w.J1, w.J2),
        },
    ),
    NetworkQuestion(
        "network",
        "Your model of the mechanics",
        solve=lambda w: _network_answer(as_drawn(w)),
        right_model=lambda w: as_drawn(w).network(),
        method="Two inertias, a spring and a damper between them, and the torque on the motor",
        hint="The network needs five parts: a torque, two inertias, a spring and a damper. The spring and "
        'the damper both connect "w1" to "w2".',
        slips={
            SWAPPED: lambda w: _network_answer(_swapped_inertias(w)),
            NO_DAMPER: lambda w: _network_answer(as_drawn(w).with_mechanics(b=0)),
        },
    ),
    LoopQuestion(
        "loop",
        "Your model of the loop",
        solve=lambda w: _loop_answer(w, _loop_gain(w)),
        points=3,
        method="The error, a limited PI controller, the delay, the lag, and the network as the plant",
        hint="Follow the block diagram from left to right. The input of each block is the name of the "
        'block before it. The speed of the motor is "drive.w1". A lag with the time constant T has '
        "the numerator `[1]` and the denominator `[T, 1]`.",
        slips={
            NO_DELAY: lambda w: _loop_answer(w, _loop_gain(w, with_delay=False)),
            NO_LAG: lambda w: _loop_answer(w, _loop_gain(w, with_lag=False)),
            LAG_REVERSED: _with_lag_reversed,
            POSITIVE_FEEDBACK: _with_positive_feedback,
            LOAD_FEEDBACK: _with_load_feedback,
        },
    ),
    Number(
        "drawn_gain_limit",
        "Gain limit of your model",
        unit="N·m·s/rad",
        kind="model",
        solve=lambda w: ultimate_gain(as_drawn(w)),
        tolerance=0.05,
        method="A small K_p, with K_i = 0, multiplied by the gain margin of that loop",
        hint="Build a loop with a small K_p and with K_i = 0. Its gain margin is the factor by which this "
        "K_p can be multiplied before the loop becomes unstable. Use the factor itself, and not its "
        "value in decibels.",
        slips={
            MARGIN_ALONE: lambda w: w.drawn_gain_limit / TRIAL_GAIN,
            NO_LAG: lambda w: ultimate_gain(replace(as_drawn(w), lag=0)),
            SWAPPED: lambda w: ultimate_gain(_swapped_inertias(w)),
        },
    ),
    SURPRISE,
    Measurement(
        "resonance_hz",
        "Resonance frequency",
        unit="Hz",
        solve=lambda w: as_built(w).shaft.resonance / math.tau,
        drawing=lambda w: as_drawn(w).shaft.resonance / math.tau,
        tolerance=0.03,
        needs=[
            AtMost(
                "Kp",
                "wrong-setting",
                "The controller acts on the motor, so the drive does not oscillate freely.",
                sound=0,
            ),
            AtLeast(
                "duration",
                "log-too-short",
                "The record contains too few periods for an accurate measurement.",
                sound=0.05,
            ),
            AtMost(
                "duration",
                "wrong-setting",
                "The run continues after the oscillation has become smaller than the noise.",
                sound=0.05,
            ),
        ],
        method="The number of periods of the free oscillation with K_p = 0, divided by the time that they "
        "take",
        hint="Make a short run with K_p = 0. One period lasts from one maximum of the speed to the next. "
        "Read the time that five or more periods take, and divide the number of periods by this time "
        "in seconds.",
    ),
    Measurement(
        "K",
        "Stiffness as built",
        unit="N·m/rad",
        solve=lambda w: (math.tau * w.resonance_hz) ** 2 * w.J1 * w.J2 / (w.J1 + w.J2),
        drawing=lambda w: w.K_shaft,
        points=1,
        method="c = (2πf_r)²J_1J_2/(J_1 + J_2)",
        hint="Convert your resonance frequency to rad/s. Then take the stiffness out of both terms of the "
        "formula as a common factor, and solve for it. The inertias are those in `given`.",
        slips={
            common.HZ_FOR_OMEGA: lambda w: w.K / math.tau**2,
            ONE_INERTIA: lambda w: (math.tau * w.resonance_hz) ** 2 * w.J2,
        },
    ),
    Measurement(
        "gain_limit",
        "Gain limit on the bench",
        unit="N·m·s/rad",
        solve=lambda w: ultimate_gain(as_built(w)),
        drawing=lambda w: ultimate_gain(as_drawn(w)),
        tolerance=0.1,
        needs=[
            AtLeast(
                "duration",
                "log-too-short",
                "The run is too short to show whether the oscillation grows slowly.",
                sound=0.3,
            )
        ],
        method="The K_p at which the oscillation after the pulse neither grows nor decays",
        hint="Find one gain at which the oscillation decays, and one at which it grows. The gain limit "
        "lies between them. Try the gain halfway between, and repeat with the half that contains the "
        "limit.",
    ),
    Measurement(
        "b",
        "Damping as built",
        unit="N·m·s/rad",
        # The gain limit is nearly proportional to the damping, so an error in it carries over in proportion.
        solve=lambda w: as_built(w).shaft.b * w.gain_limit / ultimate_gain(as_built(w)),
        drawing=lambda w: w.b_shaft,
        judge=_judge_damping,
        tolerance=DAMPING_TOLERANCE,
        points=1,
        method="The damping for which the model with the measured stiffness has the measured gain limit",
        hint="Find the gain limit of your model with the measured stiffness. Divide the gain limit of the "
        "bench by this value, and multiply the damping by the result. Repeat until the two limits "
        "agree.",
    ),
    design.DESIGN,
    CONCLUSIONS,
)
