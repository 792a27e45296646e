"""Steel, and the solid round shafts that several labs make of it."""

import math

DENSITY = 7850  # kg/m³
SHEAR_MODULUS = 80e9  # Pa


def shaft_stiffness(diameter: float, length: float) -> float:
    """In N·m/rad, for sizes in m."""
    return SHEAR_MODULUS * math.pi * diameter**4 / (32 * length)


def diameter_for(torque: float, stress: float) -> float:
    """In m, of the shaft in which `torque` N·m raises a shear `stress` in Pa."""
    return math.cbrt(16 * torque / (math.pi * stress))
