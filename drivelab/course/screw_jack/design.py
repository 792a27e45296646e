"""The design of a screw that carries the load and self-locks, and of the motor that drives it.

Each condition takes the friction that is on its safe side. Self-locking must hold at the lowest friction that may ever
occur, which no test on one jack can show. The motor must cope with the friction and the idle torque as measured.
"""

import math
from dataclasses import dataclass
from typing import Self

from drivelab.course.screw_jack import sizing
from drivelab.course.screw_jack.solution import ScrewChoice, ScrewDesign, ScrewJackSolution
from drivelab.errors import InputError
from drivelab.language import tr, translatable
from drivelab.marking import Check, Design, Option, Parameter, Prediction, Slip
from drivelab.mechanics.constants import RPM
from drivelab.mechanics.threads import Thread, friction_angle, lead_angle, thread_efficiency
from drivelab.text import fold

LOWEST_FRICTION = 0.08  # of a warm, freshly greased thread
SELF_LOCKING_LIMIT = friction_angle(LOWEST_FRICTION)  # rad
# The rated powers of the motors on offer, in W
RATED_POWERS = (120, 180, 250, 370, 550, 750, 1100, 1500, 2200, 3000, 4000, 5500, 7500, 11_000, 15_000)
LEAST_MOTOR_LOAD = (
    0.4  # of the rated power. It admits one rating more than a calculation with a margin gives.
)
KEY_MARGIN = 1.05  # on the motor's power, so that the key's design also passes with any right measurement

NO_THREAD = translatable("No thread in the table can carry this load. Lower G or length, or raise p_max.")
TOO_STEEP = translatable(
    "The lead angle is too large, so the load could turn the screw backwards. Use fewer starts, "
    "or another thread."
)


@dataclass(frozen=True)
class Screw:
    """A thread from the table, cut with a number of starts."""

    thread: Thread
    starts: int

    @classmethod
    def from_design(cls, design: ScrewChoice) -> Self:
        return cls(sizing.threads()[design["thread"]], design["starts"])

    @property
    def lead(self) -> float:
        """The travel of the nut in one turn, in m."""
        return self.thread.pitch * self.starts

    @property
    def lead_angle(self) -> float:
        """The helix angle at the pitch diameter, in rad."""
        return lead_angle(self.lead, self.thread.d2)

    def input_power(self, w: ScrewJackSolution) -> float:
        """Return the power in W that the screw needs to lift the load, with the measured friction."""
        efficiency = thread_efficiency(self.lead, self.thread.d2, w.friction)
        return w.G * w.v / efficiency


def idle_power(w: ScrewJackSolution) -> float:
    """Return the power in W that the idle torque takes."""
    return w.idle_torque * w.n_motor * RPM


def power_behind_gears(screw_power: float, w: ScrewJackSolution) -> float:
    """Return the motor's power in W for a power into the screw, with the gears' losses and the idle loss."""
    return screw_power / w.eta_gear**w.stages + idle_power(w)


def motor_power(design: ScrewChoice, w: ScrewJackSolution) -> float:
    """Return the power in W that the motor must give to lift the load with this screw."""
    return power_behind_gears(Screw.from_design(design).input_power(w), w)


def rating_for(power: float) -> float:
    """Return the smallest rated power in W that is at least `power`."""
    for rating in RATED_POWERS:
        if rating >= power:
            return rating
    raise InputError(
        tr(
            "No motor in the list can lift this load with a self-locking screw. Lower G or v, or raise "
            "eta_gear or eta_screw."
        )
    )


def key_design(w: ScrewJackSolution) -> ScrewDesign:
    """Return the smallest thread that passes with a single start, and a motor for it."""
    threads = [
        thread for thread in sizing.suitable_threads(w) if Screw(thread, 1).lead_angle <= SELF_LOCKING_LIMIT
    ]
    if not threads:
        raise InputError(tr(NO_THREAD))
    choice: ScrewChoice = {"thread": threads[0].name, "starts": 1}
    power = motor_power(choice, w)
    rating = rating_for(KEY_MARGIN * power)
    if power < LEAST_MOTOR_LOAD * rating:
        raise InputError(tr("Even the smallest motor in the list is too large for this load. Raise G or v."))
    return {**choice, "rated_power": rating}


def drawn_screw(w: ScrewJackSolution) -> ScrewChoice:
    """Return the screw from the table that is nearest to the drawing's pitch diameter and lead."""
    nearest = min(sizing.threads().values(), key=lambda thread: abs(thread.d2 - w.d2))
    starts = round(w.lead / nearest.pitch)
    return {"thread": nearest.name, "starts": min(max(starts, 1), max(sizing.STARTS))}


def drawn_design(w: ScrewJackSolution) -> ScrewDesign:
    return {**drawn_screw(w), "rated_power": rating_for(w.motor_power)}


def thread_checks(screw: Screw, w: ScrewJackSolution) -> list[Check]:
    """Check that the thread is strong enough, and not oversized."""
    if not sizing.suitable_threads(w):
        raise InputError(tr(NO_THREAD))
    sizes = list(sizing.threads().values())
    largest_allowed = sizing.suitable_threads(w)[-1]
    too_thin = tr("The screw is too thin for this load. Choose a larger thread.")
    return [
        Check(
            tr("pressure in the nut"),
            sizing.nut_pressure(screw.thread, w.G) / 1e6,
            "MPa",
            high=w.p_max / 1e6,
            advice=too_thin,
        ),
        Check(
            tr("safety factor against buckling"),
            screw.thread.buckling_load(w.length) / w.G,
            low=sizing.BUCKLING_SAFETY,
            advice=too_thin,
        ),
        Check(
            tr("at most three sizes above the smallest suitable thread"),
            sizes.index(screw.thread) <= sizes.index(largest_allowed),
            advice=tr(
                "Your thread is more than three sizes larger than the smallest one that can carry the load. "
                "Choose a smaller thread."
            ),
        ),
    ]


def acceptance_test(design: ScrewDesign, w: ScrewJackSolution) -> list[Check]:
    screw = Screw.from_design(design)
    load = motor_power(design, w) / design["rated_power"]
    return [
        *thread_checks(screw, w),
        Check(
            tr("lead angle for self-locking at μ = {friction}", friction=LOWEST_FRICTION),
            math.degrees(screw.lead_angle),
            "°",
            high=math.degrees(SELF_LOCKING_LIMIT),
            advice=tr(TOO_STEEP),
        ),
        Check(
            tr("power P, relative to the rated power"),
            100 * load,
            "%",
            low=100 * LEAST_MOTOR_LOAD,
            high=100,
            advice=tr("The motor is overloaded. Choose a higher rated power.")
            if load > 1
            else tr("The motor is much larger than necessary. Choose a lower rated power."),
        ),
    ]


def _spelling(name: str) -> str:
    """Normalise the name of a thread, so that "tr 20×4" is read as "Tr20x4"."""
    return fold(name.replace("×", "x").replace("*", "x"))


DRAWN_THREAD = Slip(
    "drawn-thread",
    "This value belongs to the screw on the drawing. Take the dimensions of your new thread from "
    "its row in the table.",
)
IN_MEGAPASCALS = Slip(
    "megapascals", "This value is in MPa. Give the pressure in Pa, which is also the unit of p_max."
)
IN_DEGREES = Slip("degrees-for-radians", "This value is in degrees. Give the angle in radians.")
PITCH_FOR_LEAD = Slip(
    "pitch-for-lead",
    "You used the pitch in place of the lead. The lead is the pitch multiplied by the number of starts.",
)
OLD_EFFICIENCY = Slip(
    "efficiency-of-the-old-screw",
    "You used the efficiency that you measured on the old screw. The new screw has the same "
    "friction coefficient, but its lead angle and its efficiency are different.",
)
LOWEST_FRICTION_FOR_MOTOR = Slip(
    "lowest-friction-for-the-motor",
    "You used the lowest friction coefficient, which is meant only for the check of self-locking. "
    "The motor must overcome the friction that you measured.",
)
IDLE_LOSS_LEFT_OUT = Slip(
    "idle-loss-left-out",
    "The idle loss is missing. Add the idle torque multiplied by the angular speed of the motor.",
)
GEAR_LOSSES_LEFT_OUT = Slip(
    "gear-losses-left-out",
    "The losses in the gear stages are missing. The power passes through every stage before it "
    "reaches the screw.",
)

PREDICTIONS: tuple[Prediction[ScrewJackSolution], ...] = (
    Prediction(
        "pressure",
        "the pressure in the nut",
        unit="Pa",
        solve=lambda design, w: sizing.nut_pressure(Screw.from_design(design).thread, w.G),
        hint="Use the pitch diameter of the thread that you chose, in metres. Calculate the height of the "
        "nut from the same diameter.",
        slips={
            IN_MEGAPASCALS: lambda design, w: (
                sizing.nut_pressure(Screw.from_design(design).thread, w.G) / 1e6
            ),
            DRAWN_THREAD: lambda design, w: 2 * w.G / (math.pi * sizing.NUT_HEIGHT * w.d2**2),
        },
    ),
    Prediction(
        "lead_angle",
        "the lead angle",
        unit="rad",
        solve=lambda design, w: Screw.from_design(design).lead_angle,
        hint="The lead of your new screw is its pitch multiplied by the number of starts. Find the lead "
        "angle from this lead and from the pitch diameter of your new thread.",
        slips={
            IN_DEGREES: lambda design, w: math.degrees(Screw.from_design(design).lead_angle),
            PITCH_FOR_LEAD: lambda design, w: Screw.from_design(design | {"starts": 1}).lead_angle,
            DRAWN_THREAD: lambda design, w: lead_angle(w.lead, w.d2),
        },
    ),
    Prediction(
        "power",
        "the power that the motor must give",
        unit="W",
        solve=motor_power,
        hint="Find the efficiency of the new screw from its lead angle and the friction coefficient that "
        "you measured. Divide the power Gv by the efficiencies of the screw and of every gear stage. "
        "Then add the power that the idle torque takes.",
        slips={
            OLD_EFFICIENCY: lambda design, w: power_behind_gears(
                w.G * w.v / thread_efficiency(w.lead, w.d2, w.friction), w
            ),
            LOWEST_FRICTION_FOR_MOTOR: lambda design, w: motor_power(design, w.but(friction=LOWEST_FRICTION)),
            IDLE_LOSS_LEFT_OUT: lambda design, w: motor_power(design, w) - idle_power(w),
            GEAR_LOSSES_LEFT_OUT: lambda design, w: Screw.from_design(design).input_power(w) + idle_power(w),
        },
    ),
)
SCREW_PARAMETERS = (
    Option("thread", lambda: list(sizing.threads()), 'a name from the table, such as "Tr20x4"', _spelling),
    Parameter("starts", "", 1, max(sizing.STARTS), whole=True),
)

DESIGN = Design[ScrewJackSolution](
    "screw",
    "Your screw and motor",
    parameters=(
        *SCREW_PARAMETERS,
        Parameter("rated_power", "W", min(RATED_POWERS), max(RATED_POWERS), stock=RATED_POWERS),
    ),
    measured=("idle_torque", "friction"),
    predictions=PREDICTIONS,
    test=acceptance_test,
    solve=key_design,
    start=drawn_design,
    points=4,
    method="Choose the smallest thread that carries the load and is self-locking at μ = 0.08. Then "
    "choose the next rated power above P = Gv/(η_screw·η_gear^k) + M_0·ω_m, where η_screw is "
    "calculated with the measured μ.",
    hint="Find the smallest thread that meets the conditions on pressure and buckling. Check that it "
    "is self-locking with one start, and take the next thread if it is not. Then calculate the "
    "power of the motor, and choose the next rated power above it.",
)
