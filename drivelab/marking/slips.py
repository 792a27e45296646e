"""Slips are typical mistakes, which the marker recognises by the values that they lead to."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from drivelab.language import tr


@dataclass(frozen=True)
class Slip:
    """A typical mistake.

    Parameters
    ----------
    name : str
        The name under which it is reported in `Mark.slip` and in results. It must not change once released.
    sentence : str
        The feedback, which explains the idea behind the mistake and gives no value away.
    """

    name: str
    sentence: str


RPM_FOR_RAD_PER_S = Slip(
    "rpm-for-rad-per-s",
    "A speed in rpm was used where rad/s is needed. One revolution is 2π rad and one minute is 60 s, "
    "so ω = 2πn/60.",
)
RAD_PER_S_FOR_RPM = Slip(
    "rad-per-s-for-rpm", "A speed in rad/s was used where rpm is needed. The speed in rpm is n = 60ω/(2π)."
)
RAD_PER_S_CALLED_HZ = Slip(
    "rad-per-s-called-hz",
    "This is the angular frequency in rad/s, but the answer must be in Hz. One hertz is one whole cycle "
    "per second, so f = ω/(2π).",
)
HZ_FOR_RAD_PER_S = Slip(
    "hz-for-rad-per-s",
    "This value is in revolutions or cycles per second, but the answer must be in rad/s. One "
    "revolution or cycle is 2π rad, so multiply by 2π.",
)
UNIT_PREFIX = Slip(
    "unit-prefix",
    "The digits are right, but the value is wrong by a factor of 1000 or a power of 1000. Look for a value "
    "in mm, g or kW that was not converted to m, kg or W, or the other way round.",
)
SIGN = Slip(
    "sign", "The magnitude is right, but the sign is wrong. Check which direction counts as positive."
)
ROUNDED = Slip(
    "rounded-too-hard",
    "This may be the right value with too few digits. Give at least three significant digits.",
)

_RPM = 60 / math.tau
_BY_UNIT = {
    "Hz": [(RAD_PER_S_CALLED_HZ, math.tau)],
    "rad/s": [(RPM_FOR_RAD_PER_S, _RPM), (HZ_FOR_RAD_PER_S, 1 / math.tau)],
    "rpm": [(RAD_PER_S_FOR_RPM, 1 / _RPM)],
}


def explain_slips(slips: Collection[Slip]) -> str:
    """Write the feedback on a value that any one of these slips would give."""
    # A lab's own slip that gives the same value as SIGN has already explained the wrong sign.
    sign_is_explained = SIGN in slips and len(slips) > 1
    sentences = [tr(slip.sentence) for slip in slips if not (slip is SIGN and sign_is_explained)]
    others = [tr("Another possible cause: {sentence}", sentence=sentence) for sentence in sentences[1:]]
    return " ".join([*sentences[:1], *others])


def as_possibility(explanation: str) -> str:
    """Word a slip's feedback for a value that may have met the slip by chance."""
    return tr("One possible cause: {sentence}", sentence=explanation)


def scale_slips(unit: str) -> list[tuple[Slip, float]]:
    """List the slips that any answer in `unit` invites, each with the factor by which it changes the value."""
    prefixes = [(UNIT_PREFIX, 1000.0**power) for power in (-3, -2, -1, 1, 2, 3)] if unit else []
    return [*_BY_UNIT.get(unit, []), *prefixes, (SIGN, -1.0)]
