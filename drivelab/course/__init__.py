"""The labs. Each is a module `lab<number>_<name>.py` here that defines `LAB`; nothing else lists them."""

import pkgutil
import re
from functools import cache
from importlib import import_module

from drivelab.errors import unknown
from drivelab.marking import LabDefinition


@cache
def _modules() -> dict[str, str]:
    matches = [re.fullmatch(r"lab(\d+)_(\w+)", module.name) for module in pkgutil.iter_modules(__path__)]
    ordered = sorted(filter(None, matches), key=lambda match: int(match[1]))
    return {match[2].replace("_", "-"): match[0] for match in ordered}


def lab_names() -> list[str]:
    """The names of the course's labs in order, without lab 0, which is practice."""
    return [name for name, module in _modules().items() if not module.startswith("lab0_")]


def find_lab(name: object) -> LabDefinition:
    if not isinstance(name, str) or name not in _modules():
        raise unknown("lab", name, _modules())
    lab: LabDefinition = import_module(f"{__name__}.{_modules()[name]}").LAB
    return lab
