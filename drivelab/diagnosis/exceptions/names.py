"""Explains a name or an attribute that does not exist."""

import ast
from collections.abc import Collection

import numpy as np

from drivelab.diagnosis.exceptions.cells import Cells, defined_names
from drivelab.diagnosis.exceptions.crash import Crash, quote
from drivelab.diagnosis.values import is_drivelab_object
from drivelab.language import tr
from drivelab.recording import Recording
from drivelab.text import fold

_SAME_IN_NUMPY = """sin cos tan arcsin arccos arctan arctan2 sinh cosh tanh sqrt exp log log10 log2 sign floor ceil
    hypot radians degrees deg2rad rad2deg array arange linspace logspace zeros ones mean median std cumsum cumprod
    prod diff gradient argmax argmin polyfit polyval interp where"""  # untranslated
NUMPY_FUNCTIONS = {name: name for name in _SAME_IN_NUMPY.split()} | {
    "ln": "log",
    "lg": "log10",
    "tg": "tan",
    "arctg": "arctan",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "atan2": "arctan2",
}
"""NumPy's name for a function, by the name that a student may know from mathematics or MATLAB."""
NAMES_OF_PI = ("pi", "Pi", "PI", "π")


def explain_name(crash: Crash, cells: Cells, given_names: Collection[str]) -> str | None:
    if not isinstance(crash.error, NameError) or not isinstance(crash.node, ast.Name):
        return None
    name = crash.node.id
    if name in defined_names(cells.source):
        return None  # The cell uses the name above the line that defines it.

    if failed := cells.failed_definition(name):
        return tr(
            "{name} has no value, because the cell that begins {line} stopped at an error: "
            "correct that cell and run it first.",
            name=quote(name),
            line=_first_line(failed),
        )
    if skipped := cells.skipped_definition(name):
        return tr(
            "{name} is defined in the notebook's cell that begins {line}, which has not been run "
            "yet: run the cells above this one first.",
            name=quote(name),
            line=_first_line(skipped),
        )

    parent = crash.parent(crash.node)
    is_called = isinstance(parent, ast.Call) and parent.func is crash.node
    if name in given_names and not is_called:
        return tr(
            "{name} is not a variable yet: for the lab's given value, write `lab.given.{name}`.", name=name
        )
    if name in ("np", "numpy") and crash.variables.get("np") is not np:
        return tr("NumPy has not been imported: run `import numpy as np`, and then use it as `np`.")
    if name == "numpy":
        return tr("NumPy was imported under a short name here, so write `np` in place of `numpy`.")
    if "·" in name:
        return tr("Python reads `·` as part of a name: to multiply, write `*`.")
    if name in NAMES_OF_PI:
        return tr("Python takes the number π from NumPy, so write `np.pi`.")
    if name in NUMPY_FUNCTIONS and is_called:
        return tr(
            "Python takes this function from NumPy, so write `np.{function}` for `{name}`.",
            function=NUMPY_FUNCTIONS[name],
            name=name,
        )
    if name == "end" and _is_index(crash, crash.node):
        return tr("Python has no `end`: the last element of `x` is `x[-1]`, and `x[2:]` runs to the end.")
    return None


def explain_attribute(crash: Crash) -> str | None:
    error, node = crash.error, crash.node
    if not isinstance(error, AttributeError) or not isinstance(node, ast.Attribute):
        return None
    if error.name != node.attr:
        return None
    owner, owner_text = error.obj, crash.text(node.value)
    if owner is np and node.attr in NUMPY_FUNCTIONS:
        return tr(
            "NumPy has another name for this function: write `np.{function}`.",
            function=NUMPY_FUNCTIONS[node.attr],
        )
    if is_drivelab_object(owner) and isinstance(owner, Recording):
        for signal in owner.signals:
            if fold(signal) == fold(node.attr):
                mended = quote(f'{owner_text}["{signal}"]')
                return tr(
                    "A record gives a signal by its name in square brackets, so write {corrected}.",
                    corrected=mended,
                )
        if node.attr == "time":
            return tr("A record keeps its times in {code}.", code=quote(f"{owner_text}.t"))
    if type(owner) is dict and node.attr in [key for key in owner if type(key) is str]:
        mended = quote(f'{owner_text}["{node.attr}"]')
        return tr(
            "A table's row or a dictionary gives a value by its name in square brackets, so write "
            "{corrected}.",
            corrected=mended,
        )
    return None


def _first_line(source: str) -> str:
    return quote(source.strip().partition("\n")[0])


def _is_index(crash: Crash, node: ast.AST) -> bool:
    """Tell whether a node is part of what picks elements from an array, in square brackets or in round ones."""
    parent = crash.parent(node)
    if isinstance(parent, ast.BinOp | ast.Slice):
        return _is_index(crash, parent)
    if isinstance(parent, ast.Call):
        return type(crash.value(parent.func)) in (np.ndarray, list)
    if isinstance(parent, ast.Subscript) and parent.slice is node:
        # In `x[start:end]`, it is more likely a variable that was never set.
        return not (isinstance(node, ast.Slice) and isinstance(node.lower, ast.Name))
    return False
