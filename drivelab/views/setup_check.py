"""Tells a new student whether their installation works."""

import platform
from html import escape
from importlib import import_module

from drivelab import resources
from drivelab.graphics.output import show, table
from drivelab.version import __version__

_PACKAGES = ("numpy", "scipy", "matplotlib", "ipywidgets", "pint")


def show_setup() -> None:
    found = {"Python": platform.python_version(), "drivelab": __version__}
    for name in _PACKAGES:
        try:
            found[name] = import_module(name).__version__
        except ImportError:
            found[name] = ""
    found["catalogues"] = "found" if any(resources.DATA.glob("*.csv")) else ""
    rows = [(name, f"✓ {escape(version)}" if version else "✗ missing") for name, version in found.items()]
    verdict = "Your set-up works." if all(found.values()) else "Something is missing: install drivelab again."
    show("\n".join([verdict, *map(" ".join, rows)]), table(verdict, ("part", "state"), rows))
