"""The inputs of the mechanism, and what the student calculates: its kinematics, torques, power and coasting."""

import math

from drivelab.course import common
from drivelab.course.planetary.solution import PlanetarySolution
from drivelab.marking import Input, Number, Question, Slip
from drivelab.mechanics.planetary import Planetary

MODULUS_INVERTED = Slip(
    "modulus-inverted",
    "Your modulus is inverted. It must be the radius of the planet divided by the radius of the fixed wheel.",
)
CARRIER_LEFT_OUT = Slip(
    "carrier-speed-left-out",
    "You used ω, which is the speed of the planet relative to the carrier. Relative to the ground, "
    "the planet turns at (1 + b)ω.",
)
FROM_THE_CENTRE = Slip(
    "distance-from-centre",
    "You used the distance ρ from the centre. The planet turns about its point of contact, so "
    "measure the distance from that point.",
)
ABSOLUTE_SPEED = Slip(
    "absolute-speed-in-coriolis",
    "You calculated the Coriolis force from the absolute speed, as the paper does. Use the speed "
    "relative to the carrier.",
)
PLANET_SPEED = Slip(
    "planet-speed-for-carrier",
    "You used the speed of the planet. This torque acts on the carrier, which turns at bω.",
)
WRONG_SPEED_FOR_PLANET = Slip(
    "wrong-speed-for-planet",
    "You used the speed of the planet relative to the ground. This power is for its rotation "
    "relative to the carrier, at the speed ω.",
)
LEAST_SPEED_LEFT_OUT = Slip(
    "least-speed-left-out",
    "This is the greatest kinetic energy of the mass. The mass stops only if it sits on the rim, so "
    "subtract its least kinetic energy.",
)
SWING_FOR_AMPLITUDE = Slip(
    "swing-for-amplitude",
    "You used the whole difference between the greatest and the least energy. The amplitude of the "
    "energy is half of this difference.",
)
MOMENTUM_KEPT = Slip(
    "momentum-kept",
    "You kept the angular momentum constant, as the paper does. The fixed wheel applies a torque to "
    "the mechanism, so only the kinetic energy stays constant.",
)
NO_ROOT = Slip(
    "root-not-taken",
    "This is the ratio of the inertias. The kinetic energy is proportional to the square of the "
    "speed, so take the square root.",
)
ABOUT_THE_CENTRE = Slip(
    "inertia-about-centre",
    "You used the inertia J_0 + mρ², which leaves out the motion of the mass relative to the "
    "carrier. Refer the mass to the carrier by its kinetic energy.",
)

INPUTS = (
    Input("R", "R", "m", "radius of the fixed wheel", 0.1, low=1e-3, high=10),
    Input("r", "r", "m", "radius of the planet", 0.05, low=1e-3, high=10),
    Input("l", "l", "m", "from the planet's axis to the mass", 0.05, low=1e-4, high=10),
    Input("m", "m", "kg", "unbalanced mass", 1, low=1e-4, high=1e4),
    Input("J0", "J_0", "kg·m²", "constant inertia, referred to the carrier", 0.1, low=1e-7, high=1e5),
    Input("omega", "ω", "rad/s", "planet's speed, relative to the carrier", 100, low=0.01, high=1e4),
)


def mechanism(w: PlanetarySolution) -> Planetary:
    """Return the mechanism as drawn, or raise InputError if its sizes contradict each other."""
    return Planetary(w.R, w.r, w.l, w.m, w.J0)


def least_speed(w: PlanetarySolution) -> float:
    """Return the least speed of the mass in m/s. It is proportional to the distance from the point of contact."""
    return w.peak_speed * abs(w.r - w.l) / (w.r + w.l)


def speed_ratio_from_speeds(w: PlanetarySolution) -> float:
    """Return √(J_max/J_min), with the mass referred to the carrier by its speed: J = J_0 + m(v/ω_H)²."""
    v_max, v_min = w.peak_speed, least_speed(w)
    J_max = w.J0 + w.m * (v_max / (w.modulus * w.omega)) ** 2
    J_min = w.J0 + w.m * (v_min / (w.modulus * w.omega)) ** 2
    return math.sqrt(J_max / J_min)


GEOMETRY: tuple[Question[PlanetarySolution], ...] = (
    Number(
        "modulus",
        "Modulus",
        solve=lambda w: w.r / w.R,
        method="b = r/R",
        hint="The planet does not slip, so the point of contact travels the same distance on both wheels. "
        "The theory gives this as an equation. Solve it for the carrier's angle divided by the planet's angle.",
        slips={MODULUS_INVERTED: lambda w: w.R / w.r},
    ),
    Number(
        "radius_min",
        "Least distance from the centre",
        unit="m",
        solve=lambda w: w.R + w.r - w.l,
        method="ρ_min = R + r − l",
        hint="The wheels touch each other, so their radii give the distance from the centre to the planet's "
        "axis. The mass is nearest to the centre when it lies between this axis and the centre.",
    ),
    Number(
        "radius_max",
        "Greatest distance from the centre",
        unit="m",
        solve=lambda w: w.R + w.r + w.l,
        method="ρ_max = R + r + l",
        hint="The wheels touch each other, so their radii give the distance from the centre to the planet's "
        "axis. The mass is furthest from the centre when it lies beyond this axis.",
    ),
)
PEAK_SPEED = Number[PlanetarySolution](
    "peak_speed",
    "Peak speed of the mass",
    unit="m/s",
    solve=lambda w: w.omega * (1 + w.modulus) * (w.r + w.l),
    method="v_max = (1 + b)·ω·(r + l)",
    hint="At each instant, the planet turns about its point of contact. Find its angular speed relative "
    "to the ground. The mass is fastest when it is on the opposite side of the planet's axis from "
    "the point of contact.",
    slips={
        CARRIER_LEFT_OUT: lambda w: w.omega * (w.r + w.l),
        FROM_THE_CENTRE: lambda w: w.omega * (1 + w.modulus) * w.radius_max,
    },
)
WHEEL_TORQUE = Number[PlanetarySolution](
    "wheel_torque",
    "Amplitude of the torque on the planet",
    unit="N·m",
    solve=lambda w: w.m * w.R * w.l * w.modulus**2 * (1 + w.modulus) * w.omega**2,
    method="M_wheel = m·R·l·b²(1 + b)·ω²",
    hint="Only one component of the carrier's centrifugal force turns the planet, and it is parallel to "
    "the carrier. In its formula, r_H is the distance from the centre to the planet's axis. "
    "Multiply this component by the greatest value of its lever arm.",
    slips={ABSOLUTE_SPEED: lambda w: 3 * w.wheel_torque},
)
WHEEL_POWER = Number[PlanetarySolution](
    "wheel_power",
    "Peak power on the planet",
    unit="W",
    solve=lambda w: w.wheel_torque * w.omega,
    method="P_wheel = M_wheel·ω",
    hint="Power is torque times angular speed. Use the amplitude of the torque, and the speed of the "
    "planet relative to the carrier.",
    slips={WRONG_SPEED_FOR_PLANET: lambda w: w.wheel_power * (1 + w.modulus)},
)
ENERGY_SWING = Number[PlanetarySolution](
    "energy_swing",
    "Fluctuation of the kinetic energy",
    unit="J",
    solve=lambda w: w.m * (w.peak_speed**2 - least_speed(w) ** 2) / 2,
    method="ΔE = m(v_max² − v_min²)/2, with v_min = (1 + b)·ω·(r − l)",
    hint="When the carrier's speed is constant, only the kinetic energy of the mass changes. The mass is "
    "slowest when it is nearest to the point of contact. Find its kinetic energy at its greatest "
    "and at its least speed.",
    slips={LEAST_SPEED_LEFT_OUT: lambda w: w.m * w.peak_speed**2 / 2},
)
PEAK_POWER = Number[PlanetarySolution](
    "peak_power",
    "Peak power of the drive",
    unit="W",
    solve=lambda w: w.energy_swing * w.omega / 2,
    method="P = ΔE·ω/2",
    hint="Power is the rate of change of energy. Differentiate the formula for the energy with respect "
    "to time. The peak power is the factor in front of the sine.",
    slips={SWING_FOR_AMPLITUDE: lambda w: w.energy_swing * w.omega},
)
CARRIER_TORQUE = Number[PlanetarySolution](
    "carrier_torque",
    "Amplitude of the torque on the carrier",
    unit="N·m",
    solve=lambda w: w.peak_power / (w.modulus * w.omega),
    method="M_carrier = P/(bω), which is m·R·l·(1 + b)²·ω²",
    hint="The power of the drive is its torque times the speed of the shaft that it turns. Which part of "
    "the mechanism does the drive turn, and how fast?",
    slips={PLANET_SPEED: lambda w: w.peak_power / w.omega},
)
INERTIA_RATIO = Number[PlanetarySolution](
    "inertia_ratio",
    "The paper's inertia ratio",
    solve=lambda w: (w.J0 + w.m * w.radius_max**2) / (w.J0 + w.m * w.radius_min**2),
    method="(J_0 + m·ρ_max²)/(J_0 + m·ρ_min²)",
    hint="Calculate the paper's inertia with the mass at its greatest distance from the centre, and "
    "again at its least distance. Both include J_0. Divide the first by the second.",
)
SPEED_RATIO = Number[PlanetarySolution](
    "speed_ratio",
    "Ratio of the speeds in coasting",
    solve=speed_ratio_from_speeds,
    method="√(J_max/J_min), where J = J_0 + m·(v/(bω))² at v_max and at v_min",
    hint="Refer the mass to the carrier at its greatest and at its least speed, and add J_0 to each "
    "result. The kinetic energy is the same in both positions, so the carrier is fastest where the "
    "inertia is least. Write the energy in each position, and set the two equal.",
    slips={
        MOMENTUM_KEPT: lambda w: w.inertia_ratio,
        NO_ROOT: lambda w: w.speed_ratio**2,
        ABOUT_THE_CENTRE: lambda w: math.sqrt(w.inertia_ratio),
    },
)
# The energy method goes from the mass's speed to its energy, and on to the power and the torque.
CALCULATIONS: tuple[Question[PlanetarySolution], ...] = (
    *GEOMETRY,
    PEAK_SPEED,
    WHEEL_TORQUE,
    WHEEL_POWER,
    ENERGY_SWING,
    PEAK_POWER,
    CARRIER_TORQUE,
    INERTIA_RATIO,
    SPEED_RATIO,
)

WHY_MOMENTUM_CHANGES = (
    "The fixed wheel pushes on the planet, so it applies an external torque, and the angular "
    "momentum is not constant. This force does no work, because the point of contact is at rest. No "
    "external torque acts on the skater, whose energy comes from the work of their arms."
)
SURPRISE, CONCLUSIONS = common.written(
    surprise="With a constant angular momentum, the energy would rise as the mass moves inwards, and fall as "
    "it moves outwards. The paper uses a pulsed drive to supply the rise, but a coasting mechanism "
    "has no drive, and conserves its energy. " + WHY_MOMENTUM_CHANGES,
    hint="Find every place where the moving parts touch something that is fixed. Does the force at that "
    "place have a lever arm about the centre? Does the point on which it acts move?",
    conclusions="The apparent gain was the offset of the sensor times the angle of the carrier. Without the "
    "offset, the mechanism only consumes energy. The mean power of friction is the net work times "
    "ω/(2π). The peak power is larger, but it only flows back and forth. With a flywheel, the "
    "running motor supplies little more than the mean loss, but the run-up takes longer or needs "
    "more torque.",
)
