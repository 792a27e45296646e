"""The design of a motor and a brake for the duty cycle of the lift as it was measured."""

import math
from dataclasses import replace

from drivelab import catalogues
from drivelab.course.twin_jack.cycle import HOLDING_SAFETY, PEAK_LIMIT, RMS_LIMIT, DutyCycle, measured_cycle
from drivelab.course.twin_jack.diagram import ONE_PAUSE, PAUSES_LEFT_OUT
from drivelab.course.twin_jack.questions import motor_named
from drivelab.course.twin_jack.solution import DriveDesign, TwinJackSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import Check, Design, Option, Parameter, Prediction, Slip
from drivelab.mechanics.motors import ListedMotor

# The torques of the brakes on offer, in N·m, which follow the R10 series of preferred numbers
BRAKES = (
    *(1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8),
    *(10, 12.5, 16, 20, 25, 31.5, 40, 50, 63, 80),
    *(100, 125, 160, 200, 250, 315, 400, 500, 630, 800),
)
LARGEST_BRAKE = 1.8  # times the least torque that will do. It admits one size more than the key's.
KEY_MARGIN = 1.05  # on the brake's torque, so that the key's brake also passes with any right measurement


def with_designed_motor(cycle: DutyCycle, design: DriveDesign) -> DutyCycle:
    """Return the cycle with the motor of this design in place of the one on the bench."""
    motor = motor_named(design["motor"])
    if motor.poles != cycle.motor.poles:
        raise InputError(
            tr(
                "This motor does not suit the pulley. Choose a motor with the same number of poles as the motor on "
                "the bench."
            )
        )
    return cycle.with_motor(motor)


def designed_cycle(design: DriveDesign, w: TwinJackSolution) -> DutyCycle:
    """Return the cycle of the lift as measured, with the motor of this design."""
    return with_designed_motor(measured_cycle(w), design)


def motor_checks(cycle: DutyCycle) -> list[Check]:
    """Check the motor's heating and its overload."""
    return [
        Check(
            tr("RMS torque, relative to the rated torque"),
            100 * cycle.rms_torque / cycle.motor.torque,
            "%",
            high=100 * RMS_LIMIT,
            advice=tr("The motor would overheat."),
        ),
        Check(
            tr("peak torque, relative to the breakdown torque"),
            100 * cycle.peak_torque / cycle.motor.breakdown_torque,
            "%",
            high=100 * PEAK_LIMIT,
            advice=tr("The motor cannot start the lift within the ramp time."),
        ),
    ]


def brake_checks(cycle: DutyCycle, brake: float, largest: float) -> list[Check]:
    """Check a brake of `brake` N·m, which may be `largest` times as strong as it needs to be."""
    net_torque = brake - cycle.weight_torque
    stopping_time = cycle.inertia * cycle.speed / net_torque if net_torque > 0 else math.nan
    return [
        Check(
            tr("safety factor of the brake at rest"),
            brake / cycle.weight_torque,
            low=HOLDING_SAFETY,
            advice=tr("The brake is too weak to hold the load safely."),
        ),
        Check(
            tr("time to stop the descending load, without friction"),
            stopping_time,
            "s",
            high=cycle.ramp_time,
            advice=tr("The brake is too weak to stop the load in time."),
        ),
        Check(
            tr("the brake is safe for the gears"),
            brake <= largest * cycle.least_brake_torque,
            advice=tr("The brake is so strong that it could damage the gears in an emergency stop."),
        ),
    ]


def is_oversized(cycle: DutyCycle) -> bool:
    """Tell whether motors of two or more lower power ratings could work the cycle as well."""
    sufficient_powers = set()
    for motor in catalogues.all_motors():
        is_smaller = motor.poles == cycle.motor.poles and motor.power < cycle.motor.power
        if not is_smaller or PEAK_LIMIT * motor.breakdown_torque < cycle.lifting_torque:
            continue
        if cycle.with_motor(motor).utilisation <= 1:
            sufficient_powers.add(motor.power)
    return len(sufficient_powers) > 1


def acceptance_test(design: DriveDesign, w: TwinJackSolution) -> list[Check]:
    cycle = designed_cycle(design, w)
    return [
        *motor_checks(cycle),
        Check(
            tr("the motor is small enough"),
            not is_oversized(cycle),
            advice=tr(
                "At least two smaller motors are sufficient for this cycle. Remember that their rotors also have "
                "less inertia."
            ),
        ),
        *brake_checks(cycle, design["brake"], LARGEST_BRAKE),
    ]


def smallest_motor(cycle: DutyCycle) -> ListedMotor:
    """Return the smallest motor that can work the cycle, or raise `InputError`."""
    motor = cycle.smallest_motor()
    if motor is None:
        raise InputError(
            tr(
                "No motor in the catalogue is sufficient for this cycle. Raise t_ramp or t_pause, or lower m, v, d2 "
                "or lead."
            )
        )
    return motor


def brake_for(torque: float) -> float:
    """Return the torque in N·m of the smallest brake on offer that gives at least `torque`."""
    for brake in BRAKES:
        if brake >= torque:
            return brake
    raise InputError(tr("No available brake can stop this load. Raise t_ramp, or lower m, v, d2 or lead."))


def key_design(w: TwinJackSolution) -> DriveDesign:
    """Return the smallest motor that passes, and a brake for it."""
    bench_cycle = measured_cycle(w)
    cycle = bench_cycle.with_motor(smallest_motor(bench_cycle))
    brake = brake_for(KEY_MARGIN * cycle.least_brake_torque)
    if brake > LARGEST_BRAKE * cycle.least_brake_torque:
        raise InputError(
            tr(
                "Even the smallest available brake is too strong for this load. Raise m or v, or lower t_ramp."
            )
        )
    return {"motor": cycle.motor.type, "brake": brake}


BENCH_ROTOR = Slip(
    "rotor-of-the-bench-motor",
    "You used the inertia that you measured, which includes the rotor of the motor on the bench. "
    "Subtract the inertia of that rotor, and add the inertia of the new rotor.",
)
WEIGHT_LEFT_OUT = Slip(
    "weight-left-out",
    "This torque only slows down the inertia. The brake must also balance the torque of the weight.",
)
FRICTION_TRUSTED = Slip(
    "friction-helps-the-brake",
    "You used the static torque in lowering, so your brake relies on friction. Use the torque M_G of "
    "the weight alone.",
)


def _rms_with_pauses(design: DriveDesign, w: TwinJackSolution, pauses: int) -> float:
    return replace(designed_cycle(design, w), pause_time=pauses * w.t_pause / 2).rms_torque


PREDICTIONS: tuple[Prediction[TwinJackSolution], ...] = (
    Prediction(
        "rms",
        "the RMS torque",
        unit="N·m",
        solve=lambda design, w: designed_cycle(design, w).rms_torque,
        hint="Calculate the six torques again, using the total inertia with your new motor. Then find their RMS "
        "value for the whole cycle, including both pauses.",
        slips={
            BENCH_ROTOR: lambda design, w: measured_cycle(w).rms_torque,
            PAUSES_LEFT_OUT: lambda design, w: _rms_with_pauses(design, w, 0),
            ONE_PAUSE: lambda design, w: _rms_with_pauses(design, w, 1),
        },
    ),
    Prediction(
        "peak",
        "the peak torque",
        unit="N·m",
        solve=lambda design, w: designed_cycle(design, w).peak_torque,
        hint="The torque is largest when the lift starts upwards. Use the total inertia with your new motor.",
        slips={BENCH_ROTOR: lambda design, w: measured_cycle(w).peak_torque},
    ),
    Prediction(
        "stopping_torque",
        "the brake torque that stops the load in exactly the ramp time",
        unit="N·m",
        solve=lambda design, w: designed_cycle(design, w).stopping_torque,
        hint="One part of the brake's torque balances the weight. The other part slows the total inertia, with "
        "your new motor, from ω to rest in the time t_ramp. Do not include friction.",
        slips={
            BENCH_ROTOR: lambda design, w: measured_cycle(w).stopping_torque,
            WEIGHT_LEFT_OUT: lambda design, w: designed_cycle(design, w).dynamic_torque,
            FRICTION_TRUSTED: lambda design, w: designed_cycle(design, w).dynamic_torque + w.lowering_torque,
        },
    ),
)
MOTOR = Option(
    "motor",
    lambda: [motor.type for motor in catalogues.all_motors()],
    'a type from the catalogue, written like "5A160S4"',
    catalogues.motor_spelling,
)

DESIGN = Design[TwinJackSolution](
    "drive",
    "Your motor and brake",
    parameters=(MOTOR, Parameter("brake", "N·m", min(BRAKES), max(BRAKES), stock=BRAKES)),
    measured=("whole_inertia", "lifting_torque", "lowering_torque"),
    predictions=PREDICTIONS,
    test=acceptance_test,
    solve=key_design,
    start=lambda w: {"motor": w.motor, "brake": min(BRAKES)},
    points=4,
    method="Take the smallest motor with the same number of poles whose RMS and peak torques pass with its own "
    "rotor, or the next one. The brake has 1 to 1.8 times the greater of 1.5·M_G and M_G + M_dyn, with "
    "M_G = mgv/ω.",
    hint="For each motor, take your measured inertia, subtract the inertia of the old rotor, and add "
    "that of the new rotor. The old rotor belongs to the motor on the bench. Then calculate the torque "
    "diagram again. Choose the brake last, using the total inertia with your new motor.",
)
