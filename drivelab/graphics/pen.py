"""A pen that draws lines, shapes and labels on a plot or a sheet, quickly enough to redraw them every frame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import ArrayLike

from drivelab.graphics.lettering import label_image
from drivelab.graphics.style import DPI, INK, WHITE, new_figure

Point = tuple[float, float]

_DASHES = {"-": None, "--": (4.0, 2.5), "-.": (6.0, 2.0, 1.0, 2.0), ":": (1.0, 2.0)}
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 73))


@dataclass(frozen=True)
class _Stroke:
    path: Path
    colour: str | None
    width: float
    dashes: str = "-"
    fill: str | None = None
    alpha: float = 1.0
    marker: tuple[str, float] | None = None


@dataclass(frozen=True)
class _Label:
    at: Point
    text: str
    side: str
    gap: float
    size: float
    colour: str
    bold: bool
    backed: bool


def _path(x: ArrayLike, y: ArrayLike, closed: bool = False) -> Path:
    count = np.broadcast(x, y).size
    points = np.empty((count + (closed and count > 0), 2))
    points[:count, 0], points[:count, 1] = x, y
    points[count:] = points[:1]
    return Path(points, closed=closed and count > 0)


class Pen(Artist):
    """Draws in the data coordinates of its axes, later things on top, labels last. Widths are in points."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.ax = ax
        self._strokes: list[_Stroke] = []
        self._labels: list[_Label] = []
        self.label_boxes: list[tuple[str, Bbox]] = []
        self.set_zorder(3)
        ax.add_artist(self)

    def clear(self) -> None:
        self._strokes, self._labels = [], []

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str = INK, width: float = 1.6, dashes: str = "-"
    ) -> None:
        """A line through the points; NaN breaks it. A single x or y serves them all."""
        self._strokes.append(_Stroke(_path(x, y), colour, width, dashes))

    def shape(
        self,
        x: ArrayLike,
        y: ArrayLike,
        fill: str | None = None,
        colour: str | None = INK,
        width: float = 1.2,
        dashes: str = "-",
        alpha: float = 1.0,
    ) -> None:
        """A polygon, with an outline unless `colour` is None. `alpha` thins its fill."""
        self._strokes.append(_Stroke(_path(x, y, closed=True), colour, width, dashes, fill, alpha))

    def box(self, left: float, bottom: float, right: float, top: float, **look: Any) -> None:
        self.shape([left, right, right, left], [bottom, bottom, top, top], **look)

    def circle(self, x: float, y: float, radius: float, **look: Any) -> None:
        self.shape(x + radius * _CIRCLE.real, y + radius * _CIRCLE.imag, **look)

    def dots(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = INK,
        marker: str = "o",
        size: float = 6,
        fill: str | None = None,
    ) -> None:
        """Matplotlib's markers at the points. `fill=WHITE` makes them hollow."""
        self._strokes.append(_Stroke(_path(x, y), colour, 1.2, fill=fill or colour, marker=(marker, size)))

    def arrow(self, tail: Point, tip: Point, colour: str = INK, width: float = 1.6) -> None:
        """An arrow, whose head is sized for the axes' present limits."""
        start, end = (complex(*point) for point in self.ax.transData.transform([tail, tip]))
        if abs(end - start) < 1:
            return
        back = (start - end) / abs(end - start) * min(5 + 3 * width, abs(end - start))
        points = np.array([start, end + back, end + back * (1 + 0.36j), end, end + back * (1 - 0.36j)])
        x, y = self.ax.transData.inverted().transform(np.column_stack([points.real, points.imag])).T
        self.line(x[:2], y[:2], colour, width)
        self.shape(x[2:], y[2:], fill=colour, colour=None)

    def label(
        self,
        x: float,
        y: float,
        text: str,
        side: str = "",
        colour: str = INK,
        size: float = 9.5,
        gap: float = 4,
        bold: bool = False,
        backed: bool = False,
    ) -> None:
        """Text centred on a point, or `gap` pixels to its `side`: "above", "below left", "right" and so on.

        J_load has a subscript. `backed` puts white behind it. It is pushed in where it would leave the figure.
        """
        if text:
            self._labels.append(_Label((x, y), text, side, gap, size, colour, bold, backed))

    def draw(self, renderer: Any) -> None:
        to_pixels, clip = self.ax.transData.frozen(), self.ax.bbox.frozen()
        for stroke in self._strokes:
            self._draw_stroke(renderer, stroke, to_pixels, clip)
        self.label_boxes = []
        for label in self._labels:
            self._draw_label(renderer, label)

    def _draw_stroke(self, renderer: Any, stroke: _Stroke, to_pixels: Any, clip: Any) -> None:
        gc = renderer.new_gc()
        gc.set_clip_rectangle(clip)
        gc.set_foreground(stroke.colour or WHITE)
        gc.set_linewidth(stroke.width if stroke.colour else 0)
        gc.set_joinstyle("round")
        if pattern := _DASHES[stroke.dashes]:
            gc.set_dashes(0, [length * max(stroke.width, 1) for length in pattern])
        fill = to_rgba(stroke.fill, stroke.alpha) if stroke.fill else None
        path = to_pixels.transform_path_non_affine(stroke.path)
        if stroke.marker:
            marker = MarkerStyle(stroke.marker[0])
            scale = marker.get_transform() + Affine2D().scale(renderer.points_to_pixels(stroke.marker[1]))
            renderer.draw_markers(gc, marker.get_path(), scale, path, to_pixels.get_affine(), fill)
        elif len(path.vertices):
            renderer.draw_path(gc, path, to_pixels.get_affine(), fill)

    def _draw_label(self, renderer: Any, label: _Label) -> None:
        x, y = self.ax.transData.transform(label.at)
        if not np.isfinite(x + y):
            return
        across = ("right" in label.side) - ("left" in label.side)
        up = ("above" in label.side) - ("below" in label.side)
        pixels = round(renderer.points_to_pixels(label.size))
        image = label_image(label.text, pixels, label.colour, label.bold, (1 - across) / 2, label.backed)
        height, width = image.shape[:2]
        gap = label.gap * renderer.dpi / DPI
        left = round(min(max(x + across * gap - width * (1 - across) / 2, 0), renderer.width - width))
        bottom = round(min(max(y + up * gap - height * (1 - up) / 2, 0), renderer.height - height))
        renderer.draw_image(renderer.new_gc(), left, bottom, image)
        self.label_boxes.append((label.text, Bbox.from_bounds(left, bottom, width, height)))


def sheet(figure: Figure, left: float = 0, right: float | None = None) -> Axes:
    """Blank axes for a scheme, whose coordinates are the figure's pixels from its bottom left corner."""
    width, height = figure.bbox.width, figure.bbox.height
    right = width if right is None else right
    ax = figure.add_axes((left / width, 0, (right - left) / width, 1), xlim=(left, right), ylim=(0, height))
    ax.set_axis_off()
    return ax


def canvas(low: ArrayLike, high: ArrayLike) -> tuple[Figure, Pen]:
    """A figure just large enough for a drawing between two corners in pixels, and a pen on it."""
    (left, bottom), (right, top) = np.asarray(low), np.asarray(high)
    figure = new_figure(round(top - bottom), round(right - left))
    ax = sheet(figure)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    return figure, Pen(ax)
