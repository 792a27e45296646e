"""What a bench or a real rig has logged."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drivelab.errors import unknown
from drivelab.text import fold


@dataclass(frozen=True, repr=False, eq=False)
class Recording:
    """The times `t` in s, and each signal as `record[name]`, in `units[name]`. It shows itself as a plot."""

    t: NDArray[np.float64]
    signals: Mapping[str, NDArray[np.float64]]
    units: Mapping[str, str]

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        """Letter case does not matter, nor whether words are joined by a space or an underscore."""
        if isinstance(name, str):
            if name in self.signals:
                return self.signals[name]
            for each, values in self.signals.items():
                if fold(each) == fold(name):
                    return values
        raise unknown("signal", name, self.signals)

    def __repr__(self) -> str:
        duration = self.t[-1] - self.t[0]
        return (
            f"Record of {duration:g} s in {len(self.t)} samples, with the signals {', '.join(self.signals)}"
        )

    def _ipython_display_(self) -> None:
        from drivelab.graphics.traces import show_traces

        show_traces(self.t, self.signals, self.units)
