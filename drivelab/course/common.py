"""The slips and questions that several labs share."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from drivelab.language import (
    translatable,
)
from drivelab.marking import Question, Slip, Written
from drivelab.marking.solution import Formula, S

RATIO_NOT_SQUARED = Slip(
    "ratio-not-squared",
    "The ratio was not squared. Referring a part to another shaft keeps its stored energy, which is proportional "
    "to the square of the speed or of the twist.",
)
REFERRED_TWICE = Slip(
    "referred-twice",
    "The load was referred twice. If ω is the motor's speed, then m(v/ω)² is already the inertia at the motor's "
    "shaft, and it must not be divided by the square of the ratio as well.",
)
MASS_FOR_WEIGHT = Slip(
    "mass-for-weight", "A mass was used where a force is needed. The weight of the load is G = mg."
)
WEIGHT_FOR_MASS = Slip(
    "weight-for-mass", "A weight in newtons was taken for a mass in kilograms. They are related by G = mg."
)
RATIO_INVERTED = Slip(
    "ratio-inverted", "A ratio is inverted. The ratio is the input speed divided by the output speed."
)
EFFICIENCY_MULTIPLIED = Slip(
    "efficiency-multiplied",
    "You have multiplied by the efficiency where you should divide by it. The motor must supply more power "
    "than the load receives.",
)
HZ_FOR_OMEGA = Slip(
    "frequency-for-omega", "A frequency in Hz was used where the angular frequency is needed: ω = 2πf."
)
IN_PER_CENT = Slip("in-per-cent", "This value is in per cent. Give it as a fraction, such as 0.05 for 5 %.")
SERIES_ADDED = Slip(
    "series-springs-added",
    "The stiffnesses of springs in series were added. Springs in series are softer together "
    "than each spring alone, so use 1/c = 1/c₁ + 1/c₂ + … instead.",
)


def with_slips(question: Question[S], slips: Mapping[Slip, Formula[S]], **changes: Any) -> Question[S]:
    """Copy a question, with these `slips` after its own and with any other `changes` to its fields."""
    return replace(question, slips={**question.slips, **slips}, **changes)


def written(surprise: str, hint: str, conclusions: str) -> tuple[Written, Written]:
    """Make the two written questions that end a lab, from what a good answer to each contains."""
    return (
        Written("surprise", translatable("The surprise"), method=surprise, hint=hint),
        Written(
            "conclusions",
            translatable("Conclusions"),
            method=conclusions,
            hint=translatable(
                "Answer each question above the cell in one or two sentences, and use your own numbers."
            ),
        ),
    )
