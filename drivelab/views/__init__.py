"""What a student sees. A lab's schemes and explorers are in the module here that bears its module's name.

Matplotlib and ipywidgets load only when something is drawn, so that grading and scripts do without them.
"""

import inspect
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from numpy.typing import ArrayLike

from drivelab.errors import unknown
from drivelab.marking import LabDefinition


def lab_views(lab: LabDefinition, kind: str) -> dict[str, Any]:
    """A lab's "SCHEMES", "EXPLORERS" or "TABLES", by name."""
    module = import_module(f"{__name__}.lab{lab.number}_{lab.name.replace('-', '_')}")
    return {view.name: view for view in getattr(module, kind, ())}


def lab_view(lab: LabDefinition, kind: str, name: str | None) -> Any:
    """One of a lab's "SCHEMES", "EXPLORERS" or "TABLES": the first, unless it is named."""
    views = lab_views(lab, kind)
    name = next(iter(views), "") if name is None else name
    if not isinstance(name, str) or name not in views:
        raise unknown(f"{lab.name} {kind.lower()[:-1]}", name, views)
    return views[name]


def check_options(name: str, function: Callable[..., object], options: Mapping[str, object]) -> None:
    """Refuse a student's keyword that the explorer or table `name` does not take."""
    allowed = inspect.signature(function).parameters
    for option in options:
        if option not in allowed:
            raise unknown(f"{name} option", option, allowed)


def plot(
    x: ArrayLike,
    curves: Mapping[str, ArrayLike] | ArrayLike,
    *,
    x_label: str = "",
    y_label: str = "",
    log_x: bool = False,
    log_y: bool = False,
) -> None:
    """Show one curve, or several by name, over the same x: plot(t, {"motor": w1, "load": w2})."""
    from drivelab.views.curves import show_curves

    show_curves(x, curves, x_label, y_label, log_x, log_y)


def check_setup() -> None:
    """Show whether this Python has all that the labs need."""
    from drivelab.views.setup_check import show_setup

    show_setup()
