"""The look of every figure: one size, one set of margins, and colours that colour-blind readers tell apart."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from drivelab.notation import SUBSCRIPT, number

# The palette of M. Okabe and K. Ito, "Color Universal Design".
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY, PALE, WHITE = "#222222", "#707070", "#DDE3E8", "#FFFFFF"
CYCLE = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":")

WIDTH, HEIGHT, DPI = 860, 350, 100
"""In pixels. With three rows of controls and a caption, that fits JupyterLab on a 1366 × 768 screen."""

LEGEND_ABOVE: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "ncols": 6,
    "borderaxespad": 0.1,
}

FORBIDDEN: dict[str, Any] = {"color": RED, "alpha": 0.1, "linewidth": 0}
"""The shading of a region that a design must keep out of."""

_SETTINGS: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "figure.facecolor": WHITE,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.6,
}
_LOCK = threading.RLock()


@contextmanager
def drawing() -> Iterator[None]:
    """Draw in our style whatever the student's settings, one figure at a time.

    JupyterLab may deliver a slider's move on another thread than cells, and Matplotlib is not thread-safe.
    """
    with _LOCK:
        # As a plain dict: `rc_context` checks all 300 settings, which takes a tenth of a frame's time.
        theirs = {key: dict.get(mpl.rcParams, key) for key in _defaults}
        dict.update(mpl.rcParams, _defaults)
        try:
            yield
        finally:
            dict.update(mpl.rcParams, theirs)


_defaults = {key: value for key, value in dict.items(mpl.rcParamsDefault) if not key.startswith("backend")}
_defaults |= dict(mpl.RcParams(_SETTINGS))


def new_figure(height: int = HEIGHT, width: int = WIDTH) -> Figure:
    figure = Figure((width / DPI, height / DPI), dpi=DPI)
    FigureCanvasAgg(figure)
    return figure


def add_axes(figure: Figure, widths: Sequence[float] = (1,), rows: int = 1, **margins: float) -> list[Axes]:
    """Plots side by side with these relative widths, row by row.

    The margins are fixed, so that nothing jumps when limits change. Any of them may be set, in pixels:
    left, right, top, bottom, and the gaps `across` and `down`.
    """
    space = {"left": 72, "right": 18, "top": 30, "bottom": 46, "across": 84, "down": 34} | margins
    width, height = figure.bbox.width, figure.bbox.height
    inner_width = width - space["left"] - space["right"] - space["across"] * (len(widths) - 1)
    inner_height = height - space["top"] - space["bottom"] - space["down"] * (rows - 1)
    grid = figure.add_gridspec(
        rows,
        len(widths),
        width_ratios=widths,
        left=space["left"] / width,
        right=1 - space["right"] / width,
        top=1 - space["top"] / height,
        bottom=space["bottom"] / height,
        wspace=space["across"] * len(widths) / inner_width,
        hspace=space["down"] * rows / inner_height,
    )
    return [figure.add_subplot(grid[row, column]) for row in range(rows) for column in range(len(widths))]


def patch(colour: str) -> dict[str, Any]:
    """A legend's entry for a filled area."""
    return {"colour": colour, "width": 8}


def legend(ax: Axes, entries: Mapping[str, Any], **place: Any) -> None:
    """A legend above the plot. Each entry is a name with the `colour`, `dashes` or `marker` of its pen."""
    handles = [
        Line2D(
            [],
            [],
            color=entry.get("colour", INK),
            linewidth=entry.get("width", 1.6),
            linestyle=entry.get("dashes", "none" if "marker" in entry else "-"),
            solid_capstyle="butt",
            marker=entry.get("marker", ""),
            markerfacecolor=entry.get("fill", entry.get("colour", INK)),
        )
        for entry in entries.values()
    ]
    ax.legend(handles, list(map(typeset, entries)), **LEGEND_ABOVE | place)


def plain_log_ticks(axis: Axis, steps: Sequence[float] = (1,)) -> None:
    """Label a logarithmic axis at these steps of each decade, in the course's notation."""
    axis.set_major_locator(LogLocator(subs=steps, numticks=20))
    axis.set_major_formatter(lambda value, _: number(value).replace("1·10", "10"))
    axis.set_minor_locator(NullLocator())


def typeset(text: str) -> str:
    """The course's text with its subscripts as Matplotlib writes them."""
    return SUBSCRIPT.sub(r"$_\\mathregular{\1}$", text)


def literal(text: object) -> str:
    """A user's text, kept from being read as a formula."""
    return str(text).replace("$", r"\$")
