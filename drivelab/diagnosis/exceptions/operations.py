"""Explains an operator, a call or an index that was used on the wrong kind of value.

Python's and NumPy's own messages say which types were involved, also where a value has no name to look up.
"""

import ast
import builtins
import math
import re

import numpy as np

from drivelab.diagnosis.exceptions.cells import Cells
from drivelab.diagnosis.exceptions.crash import Crash, quote
from drivelab.diagnosis.exceptions.names import NUMPY_FUNCTIONS
from drivelab.errors import InputError
from drivelab.language import tr, translatable

INDEXING = translatable(
    "Python selects elements with square brackets and counts from 0, so MATLAB's `x(1)` is `x[0]`."
)

_NUMBER = r"'(int|float|complex|Quantity|numpy\.(float|int|complex)\d+)'"
_ARRAY_ATTRIBUTES = ("size", "ndim", "shape", "real", "imag", "T")


def explain_blank(crash: Crash) -> str | None:
    """Explain a calculation with the three dots that stand for a blank in the notebook."""
    if type(crash.error) not in (TypeError, AttributeError, InputError):
        return None
    if not re.search(r"\b[Ee]llipsis\b", crash.message):
        return None
    has_dots = False
    for node in ast.walk(crash.node):
        value = crash.value(node)
        if isinstance(node, ast.Name) and (value is ... or _holds_blank(value)):
            return tr(
                "{name} still holds the three dots `...` of a blank: replace them with your own value "
                "or formula, and run the cell where you did so.",
                name=quote(node.id),
            )
        has_dots = has_dots or (value is ... and not _is_in_index(crash, node))
    if has_dots:
        return tr("The three dots `...` are a blank: replace them with your own value or formula.")
    return None


def explain_failed_fit(crash: Crash) -> str | None:
    """Explain SciPy's `curve_fit` giving up."""
    if not (crash.is_in_library and crash.message.startswith("Optimal parameters not found")):  # untranslated
        return None
    return tr(
        "The fit did not converge: plot the data together with your function at the starting values `p0`, "
        "and check that the two have the same shape and that the data cover the features that you are fitting."
    )


def _holds_blank(value: object) -> bool:
    if type(value) is np.ndarray and value.dtype == object:
        return any(element is ... for element in value.flat)
    if type(value) is list or type(value) is tuple:
        return any(element is ... for element in value)
    return type(value) is dict and any(element is ... for element in value.values())


def _is_in_index(crash: Crash, node: ast.AST) -> bool:
    parent = crash.parent(node)
    if isinstance(parent, ast.Tuple):
        return _is_in_index(crash, parent)
    return isinstance(parent, ast.Subscript) and parent.slice is node


def explain_array_condition(crash: Crash) -> str | None:
    """Explain a whole array that stands where Python needs one truth value."""
    is_ambiguous = "truth value of an array with more than one" in crash.message  # untranslated
    if crash.is_in_library or not is_ambiguous:
        return None
    node = crash.node
    if isinstance(node, ast.Call):
        function = crash.value(node.func)
        if len(node.args) == 2 and (function is max or function is min):
            name = "maximum" if function is max else "minimum"
            return tr(
                "Python's own {function} cannot compare arrays: use `np.{name}`.",
                function=quote(crash.text(node.func)),
                name=name,
            )
    if isinstance(node, ast.Compare) and any(isinstance(op, ast.In | ast.NotIn) for op in node.ops):
        return None

    # Depending on the release of Python, the span is that of an operand, of the condition or of the whole `if`.
    condition: ast.AST = node
    parent = crash.parent(node)
    while isinstance(parent, ast.BoolOp) or _is_not(parent):
        assert parent is not None
        condition, parent = parent, crash.parent(parent)
    is_test = isinstance(parent, ast.If | ast.IfExp | ast.While) and parent.test is condition
    if is_test or isinstance(node, ast.If | ast.IfExp | ast.While):
        return tr(
            "This condition is true or false for each element of an array, but Python needs a "
            "single answer here: use `np.where(condition, a, b)` to choose element by element, or "
            "`np.all` or `np.any` to test them all."
        )
    if isinstance(node, ast.Compare) and len(node.ops) > 1:
        return tr("An array cannot be compared with two limits at once: write it as in `(t > 2) & (t < 4)`.")
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        return tr(
            "Between arrays, write `&` for `and`, with each comparison in brackets, as in `(t > "
            "2) & (t < 4)`."
        )
    if isinstance(node, ast.BoolOp):
        return tr(
            "Between arrays, write `|` for `or`, with each comparison in brackets, as in `(t < 2) | (t > 4)`."
        )
    if _is_not(node):
        return tr("For an array, write `~` for `not`, with the comparison in brackets, as in `~(t > 2)`.")
    return None


def _is_not(node: ast.AST | None) -> bool:
    return isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)


def explain_operator(crash: Crash) -> str | None:
    node, message = crash.node, crash.message
    if type(crash.error) is not TypeError or not isinstance(node, ast.BinOp | ast.AugAssign):
        return None
    is_between_numbers = re.search(f": {_NUMBER} and {_NUMBER}$", message) or "ufunc 'bitwise_" in message
    if isinstance(node.op, ast.BitXor) and is_between_numbers:
        return tr("In Python `^` does not raise to a power: write `**`, as in `x**2`.")
    if isinstance(node, ast.AugAssign):
        return None

    parent = crash.parent(node)
    is_inside_chain = isinstance(parent, ast.Compare) and node in parent.comparators[:-1]
    if isinstance(node.op, ast.BitAnd | ast.BitOr) and is_between_numbers and is_inside_chain:
        return tr(
            "Python applies `&` and `|` before it compares, so each comparison needs brackets: "
            "`(t > 2) & (t < 4)`."
        )

    if not re.search(
        f"multiply sequence by non-int of type {_NUMBER}|: 'list' and {_NUMBER}|{_NUMBER} and 'list'", message
    ):
        return None
    for operand in (node.left, node.right):
        if (
            isinstance(operand, ast.List)
            and len(operand.elts) == 1
            and isinstance(operand.elts[0], ast.BinOp)
        ):
            return tr(
                "Square brackets make a list in Python, so group the terms of a formula with round ones."
            )
        value = crash.value(operand)
        if type(value) is list and value and all(issubclass(type(part), int | float) for part in value):
            mended = quote(f"np.array({crash.text(operand)})")
            return tr(
                "Python does no arithmetic on a list, so make it an array first: {corrected}.",
                corrected=mended,
            )
    return None


def explain_call(crash: Crash, cells: Cells) -> str | None:
    node = crash.node
    if type(crash.error) is not TypeError or crash.is_in_library or not isinstance(node, ast.Call):
        return None
    if not crash.message.endswith("object is not callable"):  # untranslated
        return _explain_math_on_array(crash, node)
    callee = quote(crash.text(node.func))
    is_number = re.match(_NUMBER, crash.message)
    is_sequence = re.match(r"'(numpy\.ndarray|list)'", crash.message)
    if not _is_callee_at_fault(crash, node):
        return None

    if isinstance(node.func, ast.Name) and (is_number or is_sequence) and _was_function(node.func.id, cells):
        return tr(
            "{code} was a function, but a variable of the same name has replaced it: rename that "
            "variable, then restart the kernel and run the cells again.",
            code=callee,
        )
    if node.keywords or not node.args:
        return None
    if isinstance(node.func, ast.Attribute) and node.func.attr in _ARRAY_ATTRIBUTES:
        return None
    argument = crash.value(node.args[0])
    if re.match(r"'(\w*Recording|dict)'", crash.message) and len(node.args) == 1 and type(argument) is str:
        mended = quote(f"{crash.text(node.func)}[{crash.text(node.args[0])}]")
        return tr(
            "{code} is not a function, so put the name in square brackets: {corrected}.",
            code=callee,
            corrected=mended,
        )

    is_formula = isinstance(node.func, ast.BinOp) or crash.text(node).startswith("(")
    if len(node.args) == 1 and type(argument) is not str and (is_number or (is_sequence and is_formula)):
        if node.args[0].lineno > (node.func.end_lineno or 0):
            return None  # Between two lines, a comma is as likely to be missing.
        return tr(
            "Python reads a bracket after {code} as a function call: to multiply, put `*` before the "
            "bracket.",
            code=callee,
        )
    if is_sequence and all(issubclass(type(crash.value(index)), int | np.integer) for index in node.args):
        return tr(INDEXING)
    if is_sequence and not is_formula and len(node.args) == 1:
        return tr(
            "{code} is not a function: select its elements with square brackets, counting from 0, "
            "or put `*` before the bracket to multiply.",
            code=callee,
        )
    return None


def _is_callee_at_fault(crash: Crash, call: ast.Call) -> bool:
    """A built-in function such as `sorted` gives the same message if it cannot call one of its arguments."""
    return not callable(crash.value(call.func)) and not isinstance(call.func, ast.List)


def _was_function(name: str, cells: Cells) -> bool:
    if callable(vars(builtins).get(name)):
        return True
    definition = re.compile(rf"^(def {name}\(|{name} *= *lambda\b|from .* import .*\b{name}\b)", re.MULTILINE)
    return any(definition.search(source) for source in cells.newest_first())


def _explain_math_on_array(crash: Crash, call: ast.Call) -> str | None:
    if "arrays can be converted to Python scalars" not in crash.message:  # untranslated
        return None
    function = crash.value(call.func)
    for name, numpy_name in NUMPY_FUNCTIONS.items():
        if function is vars(math).get(name):
            return tr(
                "`math.{name}` takes only a single number: for an array, write `np.{numpy_name}`.",
                name=name,
                numpy_name=numpy_name,
            )
    return None
