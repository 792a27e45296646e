"""The design of a drive for the conveyor as measured: a worm unit, a motor, a chain and its sprockets.

Every condition can be checked by hand, from the rows of the tables for the student's own worm ratio.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeVar

from drivelab import catalogues
from drivelab.course.gearmotor import parts, sizing
from drivelab.course.gearmotor.parts import CHAIN_EFFICIENCY, CHAIN_PITCHES, Drive
from drivelab.course.gearmotor.sizing import (
    LARGEST_CHAIN_RATIO,
    SMALL_SPROCKET_TEETH,
    SPEED_TOLERANCE,
    Demand,
    Limit,
)
from drivelab.course.gearmotor.solution import DriveDesign, DriveOrder, GearmotorSolution
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.marking import Check, Design, Input, Option, Parameter, Prediction, Slip

Part = TypeVar("Part")

CHAIN_PITCH = Input(
    "chain_pitch", "p", "m", "pitch of the chain on the drawing", 0.015875, low=0.006, high=0.08
)

# A part is oversized if the one two sizes below it would be loaded to no more than this. So a design may have a fifth
# to spare, or the next size up, or both.
AMPLE_UTILISATION = 0.8

# Parts that are judged one at a time can excuse each other, so the load alone also limits the reducer and the motor.
# Each may be two sizes above an estimate. The worm wheel is taken to carry this share of the conveyor's peak torque.
ESTIMATED_WHEEL_SHARE = 0.6

# The factor on the measured torques, the speed tolerance in per cent and the largest chain ratio for the key's design.
# It has margins if possible, so that it also passes with any right measurement, and its speed can still be corrected.
_KEY_REQUIREMENTS = ((1.06, SPEED_TOLERANCE / 2, 2.4), (1, SPEED_TOLERANCE, LARGEST_CHAIN_RATIO))


def assemble(order: DriveOrder, pitch: float) -> Drive:
    """Return the drive of an order and a chain's pitch in m, or raise `InputError` if its worm unit is not made."""
    unit = parts.worm_units().get((order["size"], order["ratio"]))
    if unit is None:
        raise InputError(
            tr("{size} is not made with the ratio {ratio:g}.", size=order["size"], ratio=order["ratio"])
        )
    return Drive(parts.motors()[order["motor"]], unit, order["z1"], order["z2"], pitch)


def drive_of(design: DriveDesign) -> Drive:
    """Return the drive that a design describes."""
    return assemble(design, design["pitch"])


def order_for(drive: Drive) -> DriveOrder:
    """Return the worm unit, the motor and the sprockets of a drive, as an answer names them."""
    unit = drive.unit
    return DriveOrder(size=unit.size, ratio=unit.ratio, motor=drive.motor.type, z1=drive.z1, z2=drive.z2)


def speed_checks(drive: Drive, load: Demand) -> list[Check]:
    """Check the ratio of the chain, and the conveyor's speed under its running torque."""
    return [
        Check(
            tr("ratio of the chain"),
            drive.chain_ratio,
            low=1,
            high=LARGEST_CHAIN_RATIO,
            advice=tr(
                "Choose another worm ratio, so that the ratio z_2/z_1 of the chain lies within its limits."
            ),
        ),
        Check(
            tr("error of the speed"),
            sizing.speed_error(drive, load),
            "%",
            low=-SPEED_TOLERANCE,
            high=SPEED_TOLERANCE,
            advice=tr(
                "Find the speed of the motor under its load. Then change z_2 so that the conveyor has the "
                "required speed."
            ),
        ),
    ]


def strength_checks(utilisations: Mapping[Limit, float]) -> list[Check]:
    """Check that no limit is exceeded."""
    return [
        Check(tr(limit.name), 100 * utilisation, "%", high=100, advice=tr(limit.advice))
        for limit, utilisation in utilisations.items()
    ]


def _sizes_below(part: Part, ascending: Sequence[Part], steps: int) -> Part | None:
    index = ascending.index(part) - steps
    return ascending[index] if index >= 0 else None


def reducer_is_oversized(drive: Drive, load: Demand) -> bool:
    """Tell whether the reducer two sizes smaller would amply bear the conveyor, and also bear the motor."""
    unit = _sizes_below(drive.unit, parts.units_of_ratio(drive.unit.ratio), 2)
    if unit is None:
        return False
    smaller = replace(drive, unit=unit)
    bears_motor = max(sizing.pair_utilisations(smaller).values()) <= 1
    return bears_motor and max(sizing.reducer_utilisations(smaller, load).values()) <= AMPLE_UTILISATION


def _motor_is_ample(drive: Drive, load: Demand) -> bool:
    return max(sizing.motor_utilisations(drive, load).values()) <= AMPLE_UTILISATION


def motor_is_oversized(drive: Drive, load: Demand) -> bool:
    """Tell whether the motor two sizes smaller would amply start and run the conveyor."""
    motor = _sizes_below(drive.motor, list(parts.motors().values()), 2)
    return motor is not None and _motor_is_ample(replace(drive, motor=motor), load)


def chain_is_oversized(drive: Drive, load: Demand) -> bool:
    """Tell whether the chain two sizes smaller would amply bear the peak, on sprockets with the same teeth.

    Its sprockets are smaller too, so it pulls harder. The reducer's bearings must amply bear that as well.
    """
    pitch = _sizes_below(drive.pitch, CHAIN_PITCHES, 2)
    if pitch is None:
        return False
    shares = sizing.utilisations(replace(drive, pitch=pitch), load)
    return max(shares[sizing.CHAIN_PULL], shares[sizing.RADIAL_LOAD]) <= AMPLE_UTILISATION


def proportion_checks(drive: Drive, load: Demand) -> list[Check]:
    """Check that the reducer and the motor are at most two sizes above the estimates from the conveyor's peak."""
    unit = _sizes_below(drive.unit, parts.units_of_ratio(drive.unit.ratio), 3)
    motor = _sizes_below(drive.motor, list(parts.motors().values()), 3)
    return [
        Check(
            tr("reducer in proportion to the load"),
            unit is None or unit.torque < ESTIMATED_WHEEL_SHARE * load.peak_torque,
            advice=tr(
                "The reducer is more than two sizes larger than the estimate. "
                "A larger pitch, more teeth or a lower worm ratio may let you use a smaller one."
            ),
        ),
        Check(
            tr("motor in proportion to the load"),
            motor is None or motor.power < load.peak_torque * load.speed,
            advice=tr(
                "The motor is more than two sizes larger than the estimate. "
                "A worm with a lower ratio loses less power, especially at a start."
            ),
        ),
    ]


def cost_checks(drive: Drive, load: Demand) -> list[Check]:
    """Check that no part is far larger than it needs to be."""
    checks = [
        Check(
            tr("the reducer is small enough"),
            not reducer_is_oversized(drive, load),
            advice=tr("Even a reducer that is two sizes smaller would be strong enough. Take a smaller one."),
        ),
        Check(
            tr("the motor is small enough"),
            not motor_is_oversized(drive, load),
            advice=tr("Even a motor that is two sizes smaller would be strong enough. Take a smaller one."),
        ),
        Check(
            tr("the chain is small enough"),
            not chain_is_oversized(drive, load),
            advice=tr("Even a chain that is two sizes smaller would be strong enough. Take a smaller one."),
        ),
    ]
    return checks + proportion_checks(drive, load)


def acceptance_test(design: DriveDesign, w: GearmotorSolution) -> list[Check]:
    """Check that a drive has the right speed, is strong enough, and is not oversized."""
    drive, load = drive_of(design), sizing.demand(w)
    return [
        *speed_checks(drive, load),
        *strength_checks(sizing.utilisations(drive, load)),
        *cost_checks(drive, load),
    ]


def _drives_at_speed(load: Demand, speed_tolerance: float) -> Iterator[Drive]:
    """Yield drives whose speed is within a tolerance in per cent, from the smallest unit, motor and chain up."""
    for unit, motor in product(parts.worm_units().values(), parts.motors().values()):
        chain_ratio = motor.speed / (unit.ratio * load.speed)
        if not (load.power < motor.power <= unit.listed_power and 0.9 < chain_ratio <= LARGEST_CHAIN_RATIO):
            continue
        # A motor at part load runs faster than its rated speed, so the large sprocket may need more teeth.
        for z1, extra_teeth in product(reversed(SMALL_SPROCKET_TEETH), range(3)):
            drive = Drive(motor, unit, z1, round(z1 * chain_ratio) + extra_teeth, CHAIN_PITCHES[0])
            if (
                1 <= drive.chain_ratio <= LARGEST_CHAIN_RATIO
                and abs(sizing.speed_error(drive, load)) <= speed_tolerance
            ):
                yield from (replace(drive, pitch=pitch) for pitch in CHAIN_PITCHES)
                break


def key_design(w: GearmotorSolution) -> DriveDesign:
    """Return a passing design with a small reducer and a small motor, or raise `InputError` if there is none."""
    load = sizing.demand(w)
    for margin, speed_tolerance, largest_chain_ratio in _KEY_REQUIREMENTS:
        heavier = replace(
            load, running_torque=margin * load.running_torque, peak_torque=margin * load.peak_torque
        )
        for drive in _drives_at_speed(load, speed_tolerance):
            if (
                drive.chain_ratio > largest_chain_ratio
                or max(sizing.utilisations(drive, heavier).values()) > 1
            ):
                continue
            weaker_motors = parts.motors_weaker_than(drive.motor)
            if weaker_motors and _motor_is_ample(replace(drive, motor=weaker_motors[-1]), load):
                continue
            if all(check.passed for check in cost_checks(drive, load)):
                return {**order_for(drive), "pitch": drive.pitch}
    raise InputError(
        tr(
            "No drive from the tables passes the acceptance test. To get one, lower M2, or bring n2 between "
            "7 and 180 rpm."
        )
    )


def part_1_order(w: GearmotorSolution) -> DriveOrder:
    """Return the gearmotor that part 1 chose, with sprockets for a 1:1 chain."""
    return DriveOrder(
        size=w.size_b, ratio=w.ratio, motor=parts.smallest_motor(w.motor_power).type, z1=19, z2=19
    )


def part_1_design(w: GearmotorSolution) -> DriveDesign:
    """Return the drive of part 1, with the drawing's chain. It fails the test, and the student starts from it."""
    return {**part_1_order(w), "pitch": min(CHAIN_PITCHES, key=lambda pitch: abs(pitch - w.chain_pitch))}


def design_torque(design: DriveDesign, w: GearmotorSolution) -> float:
    """Return the running torque at the worm wheel times the service factor, in N·m."""
    return sizing.design_torque(drive_of(design), sizing.demand(w))


def peak_pull(design: DriveDesign, w: GearmotorSolution) -> float:
    """Return the chain's pull at the peak torque, in N."""
    return drive_of(design).pull(w.peak_torque)


def torque_to_start(design: DriveDesign, w: GearmotorSolution) -> float:
    """Return the torque in N·m that the motor must give to break the fullest belt away."""
    return drive_of(design).breakaway_torque(w.peak_torque)


def _torque_to_start_on_oil_film(design: DriveDesign, w: GearmotorSolution) -> float:
    return drive_of(design).motor_torque(w.peak_torque)


CHAIN_LOSS_LEFT_OUT = Slip(
    "chain-loss-left-out",
    "The efficiency of the chain is missing. The losses in the chain increase the torque that the "
    "reducer must give.",
)
SERVICE_FACTOR_LEFT_OUT = Slip(
    "service-factor-left-out",
    "This is only the running torque at the worm wheel. Multiply it by the service factor.",
)
DRAWN_STARTS = Slip(
    "starts-from-the-drawing",
    "You used the service factor of part 1. Read it from the table again, for the number of starts "
    "that you measured.",
)
RUNNING_FOR_PEAK = Slip(
    "running-torque-for-peak",
    "You used the running torque. This value must be calculated for a start, so use the peak torque.",
)
DIAMETER_FOR_RADIUS = Slip(
    "diameter-for-radius",
    "You divided the torque by the diameter of the sprocket. The lever arm of the chain is the radius.",
)
RADIAL_LOAD_FOR_PULL = Slip(
    "radial-load-for-pull",
    "This is the radial load on the shaft. Give the pull of the chain, without the factor of 1.15.",
)
RUNNING_EFFICIENCY = Slip(
    "running-efficiency-at-rest",
    "You used the efficiency of a running worm. At a start, use the static efficiency.",
)
VOLTAGE_IN_DEMAND = Slip(
    "voltage-in-the-demand",
    "You included the factor of 0.81. A low voltage reduces the torque that the motor can give, but "
    "it does not change the torque that the conveyor needs.",
)

PREDICTIONS: tuple[Prediction[GearmotorSolution], ...] = (
    Prediction(
        "design_torque",
        "the running torque at the worm wheel times FS",
        unit="N·m",
        solve=design_torque,
        hint="Refer your running torque to the worm wheel, using the efficiency of the chain and your final "
        "numbers of teeth. Multiply it by FS from method b, for the starts that you measured and with "
        "the ambient factor.",
        slips={
            SERVICE_FACTOR_LEFT_OUT: lambda design, w: drive_of(design).output_torque(w.running_torque),
            DRAWN_STARTS: lambda design, w: design_torque(design, w.but(starts_per_hour=w.starts)),
            CHAIN_LOSS_LEFT_OUT: lambda design, w: CHAIN_EFFICIENCY * design_torque(design, w),
        },
    ),
    Prediction(
        "pull",
        "the chain's pull at the peak torque",
        unit="N",
        solve=peak_pull,
        hint="Refer your peak torque to the worm wheel, and divide it by the radius of the small sprocket in "
        "metres. Use your final pitch and your final numbers of teeth.",
        slips={
            RUNNING_FOR_PEAK: lambda design, w: drive_of(design).pull(w.running_torque),
            DIAMETER_FOR_RADIUS: lambda design, w: peak_pull(design, w) / 2,
            RADIAL_LOAD_FOR_PULL: lambda design, w: parts.SHAFT_LOAD_FACTOR * peak_pull(design, w),
            CHAIN_LOSS_LEFT_OUT: lambda design, w: CHAIN_EFFICIENCY * peak_pull(design, w),
        },
    ),
    Prediction(
        "torque_to_start",
        "the torque that the motor must give at a start",
        unit="N·m",
        solve=torque_to_start,
        hint="Refer your peak torque through the chain and then through the worm. Each stage lowers the "
        "torque by its ratio, and its losses raise the torque. For the worm, use the static efficiency "
        "of the size and the ratio that you chose.",
        slips={
            RUNNING_FOR_PEAK: lambda design, w: drive_of(design).breakaway_torque(w.running_torque),
            RUNNING_EFFICIENCY: _torque_to_start_on_oil_film,
            VOLTAGE_IN_DEMAND: lambda design, w: torque_to_start(design, w) / parts.STARTING_VOLTAGE**2,
            CHAIN_LOSS_LEFT_OUT: lambda design, w: CHAIN_EFFICIENCY * torque_to_start(design, w),
        },
    ),
)
ORDER_PARAMETERS = (
    Option("size", parts.sizes, 'a size such as "SW063"'),
    Parameter("ratio", "", 5, 100),
    Option("motor", lambda: list(parts.motors()), 'a type such as "80B-4"', catalogues.motor_spelling),
    Parameter("z1", "", SMALL_SPROCKET_TEETH[0], SMALL_SPROCKET_TEETH[-1], whole=True),
    Parameter("z2", "", 9, 120, whole=True),
)

DESIGN = Design[GearmotorSolution](
    "drive",
    "Your drive",
    parameters=(
        *ORDER_PARAMETERS,
        Parameter("pitch", "m", CHAIN_PITCHES[0], CHAIN_PITCHES[-1], stock=CHAIN_PITCHES),
    ),
    measured=("starts_per_hour", "running_torque", "peak_torque"),
    predictions=PREDICTIONS,
    test=acceptance_test,
    solve=key_design,
    start=part_1_design,
    points=6,
    method="Choose the worm ratio so that the chain has a ratio of nearly 2.5, and take a large z_1. Take "
    "a chain that carries the peak torque. Take the smallest reducer that carries M_w·FS, M_peak, "
    "the radial load and the motor, and the smallest motor that runs and starts the load. Correct "
    "the speed with z_2.",
    hint="Choose the worm ratio so that the chain needs a ratio near 2.4, but not above it. "
    "Refer your running torque and "
    "your peak torque to the worm wheel, and use them to choose the chain and the reducer. Then "
    "refer both torques to the motor, and choose the motor. Finally, check that this motor is not "
    "too strong for the gears, and correct the speed with `z2`.",
)
