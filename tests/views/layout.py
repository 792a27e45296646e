"""Finds labels that overlap or leave their figure."""

from itertools import combinations

from matplotlib.text import Text

from drivelab.graphics.pen import Pen


def layout_faults(figure):
    """For a figure that has just been drawn."""
    texts = list(figure.texts)
    for ax in figure.axes:
        texts += [*ax.texts, *(each for each in ax.get_children() if isinstance(each, Text))]
        texts += ax.get_legend().get_texts() if ax.get_legend() else []
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            if axis.get_visible():
                texts += [axis.label, axis.offsetText, *(tick.label1 for tick in axis._update_ticks())]
    boxes = [(t.get_text(), t.get_window_extent()) for t in set(texts) if t.get_visible() and t.get_text()]
    boxes += [box for pen in figure.findobj(Pen) for box in pen.label_boxes]
    page = figure.bbox.padded(1)
    faults = [f"{text!r} is clipped" for text, box in boxes if page.count_contains(box.corners()) < 4]
    for (one, its_box), (other, other_box) in combinations(boxes, 2):
        if its_box.padded(-1.5).overlaps(other_box.padded(-1.5)):
            faults.append(f"{one!r} overlaps {other!r}")
    return faults
