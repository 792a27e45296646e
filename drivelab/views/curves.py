"""A plain plot of a student's own arrays."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivelab.errors import InputError
from drivelab.graphics import style
from drivelab.graphics.output import show_waiting
from drivelab.graphics.pictures import show_figure


def show_curves(x: Any, curves: Any, x_label: str, y_label: str, log_x: bool, log_y: bool) -> None:
    named = curves if isinstance(curves, Mapping) else {"": curves}
    if x is ... or any(y is ... for y in named.values()):
        show_waiting("plot")
        return
    x = _array("x", x, log_x)
    with style.drawing():
        figure = style.new_figure(height=300)
        (ax,) = style.add_axes(figure)
        for (name, y), colour, dashes in zip(named.items(), cycle(style.CYCLE), cycle(style.DASHES)):
            y = _array(f"The curve {name!r}" if name else "The curve", y, log_y)
            if len(y) != len(x):
                raise InputError(f"The curve {name!r} has {len(y)} values, and x has {len(x)}.")
            ax.plot(x, y, color=colour, linestyle=dashes, marker="o" if len(x) <= 25 else "")
        ax.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
        ax.set(xlabel=style.literal(x_label), ylabel=style.literal(y_label))
        for axis, log in ((ax.xaxis, log_x), (ax.yaxis, log_y)):
            low, high = axis.get_data_interval()
            if log and 5 * low < high < 500 * low:
                style.plain_log_ticks(axis, (1, 2, 5))
        ax.margins(x=0.02 if len(x) <= 25 else 0)
        if any(named):
            ax.legend(ax.lines, [style.literal(name) for name in named], **style.LEGEND_ABOVE)
        subject = ", ".join(map(str, named)) or y_label or "a curve"
        show_figure(figure, f"Plot of {subject} against {x_label or 'x'}")


def _array(name: str, values: Any, log: bool) -> NDArray[np.float64]:
    try:
        if np.iscomplexobj(values):
            raise InputError(f"{name} is complex: plot its np.abs or np.angle.")
        array = np.squeeze(np.asarray(values, dtype=float))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list or an array of numbers.") from None
    if array.ndim != 1 or not np.isfinite(array).any():
        raise InputError(
            f"{name} must be one row of at least two numbers. Give several curves as {{'a': y1, 'b': y2}}."
        )
    if log and not (array > 0).any():
        raise InputError(f"{name} has no value above zero to put on a logarithmic axis.")
    return array
