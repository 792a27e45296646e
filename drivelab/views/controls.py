"""An explorer's controls, described without widgets."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Slider:
    """A number. Named after an input, it takes that input's unit and starts from the worked example.

    It is logarithmic unless it has a `step`. `play` adds a button that runs it round, for a whole `step`.
    """

    name: str
    label: str
    low: float
    high: float
    _: KW_ONLY
    step: float | None = None
    unit: str | None = None
    start: float | None = None
    play: bool = False


@dataclass(frozen=True)
class Pick:
    """One of some options, starting from the first unless another is named."""

    name: str
    label: str
    options: Sequence[str]
    _: KW_ONLY
    start: str | None = None
