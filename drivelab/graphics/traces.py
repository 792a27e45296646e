"""Signals against time, each on axes of its own, as on an oscilloscope."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from drivelab.arrays import Reals
from drivelab.graphics import style
from drivelab.graphics.pictures import show_figure

MOST_TRACES = 8


def envelope(t: Reals, y: Reals, columns: int = 800) -> tuple[Reals, Reals]:
    """A long trace cut down to the lowest and highest value of each column of pixels, which looks the same."""
    if len(t) <= 2 * columns:
        return t, y
    starts = np.linspace(0, len(t), columns, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)])
    falling = y[starts] > y[np.r_[starts[1:], len(y)] - 1]
    extremes[falling] = extremes[falling, ::-1]
    return np.repeat(t[starts], 2), extremes.ravel()


def trace_title(name: str, unit: str) -> str:
    """A signal's name as it is typed, and its unit."""
    return style.literal(f"{name}, {unit}" if unit else name)


def show_traces(t: Reals, signals: Mapping[str, Reals], units: Mapping[str, str]) -> None:
    """Show the first few signals, one above the other. `t` is in s, and a signal may lack a unit."""
    names = list(signals)[:MOST_TRACES]
    with style.drawing():
        figure = style.new_figure(height=max(60 + 115 * len(names), 260))
        axes = style.add_axes(figure, rows=len(names))
        for ax, name, colour in zip(axes, names, cycle(style.CYCLE)):
            ax.plot(*envelope(t, signals[name]), color=colour, linewidth=1)
            ax.set_title(trace_title(name, units.get(name, "")))
            ax.margins(x=0)
            ax.tick_params(labelbottom=ax is axes[-1])
        left_out = (
            f"   (the first {len(names)} of {len(signals)} signals)" if len(signals) > len(names) else ""
        )
        axes[-1].set_xlabel(f"time t, s{left_out}")
        show_figure(figure, f"Plot of {', '.join(names)} against time")
