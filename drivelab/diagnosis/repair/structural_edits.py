"""Mutation operators for a line's function calls, lists, indices and conditions."""

import ast
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from drivelab.diagnosis import values
from drivelab.diagnosis.capture.statements import called_name
from drivelab.diagnosis.repair.arithmetic_edits import MULTIPLIES_WITHOUT_BRACKETS, operator_of
from drivelab.diagnosis.repair.line import Edit, Line
from drivelab.language import translatable

_WRONG_LOGARITHM = translatable(
    "The result becomes right if {code} is replaced by a logarithm to another base."
)
_WRONG_FUNCTION = translatable("The result becomes right if another function is used in place of {code}.")
_MISSING_FUNCTION = translatable(
    "A function is missing. The result becomes right if you apply that function to {code}."
)
_IN_DEGREES = translatable(
    "The result becomes right if the angle {code}, taken to be in degrees, is converted to radians."
)
_OFF_BY_ONE = translatable(
    "The result becomes right if {code} is changed by one. If it is an index or a limit of a "
    "range, remember that Python counts from 0, and that a range stops before its end."
)
_TRANSPOSED = translatable("The result becomes right if the rows and columns of {code} are exchanged.")

# Functions that are mistaken for one another, after the kind of that mistake and its note.
_FAMILIES = [
    ("logarithm", _WRONG_LOGARITHM, ("log", "log10", "log2")),
    (
        "rounding",
        translatable("The result becomes right if {code} is replaced by another way of rounding."),
        ("ceil", "floor", "round"),
    ),
    ("degrees", _WRONG_FUNCTION, ("radians", "degrees")),
    ("degrees", _WRONG_FUNCTION, ("deg2rad", "rad2deg")),
    ("wrong-function", _WRONG_FUNCTION, ("sin", "cos", "tan", "arctan")),
    ("wrong-function", _WRONG_FUNCTION, ("arcsin", "arccos", "arctan")),
    ("wrong-function", _WRONG_FUNCTION, ("sqrt", "square", "cbrt", "exp", "log")),
    ("wrong-function", _WRONG_FUNCTION, ("min", "max", "mean", "sum", "prod", "median", "ptp", "std")),
    ("wrong-function", _WRONG_FUNCTION, ("argmin", "argmax", "max", "min")),
    ("wrong-function", _WRONG_FUNCTION, ("cumsum", "cumprod")),
    ("wrong-function", _WRONG_FUNCTION, ("real", "imag", "abs")),
    ("wrong-function", _WRONG_FUNCTION, ("sort", "argsort")),
    ("wrong-function", _WRONG_FUNCTION, ("any", "all")),
]
_ALIASES = {
    "int": "round",
    "trunc": "round",
    "rint": "round",
    "around": "round",
    "amax": "max",
    "amin": "min",
}
_TRIGONOMETRIC = ("sin", "cos", "tan")
_INVERSE_TRIGONOMETRIC = ("arcsin", "arccos", "arctan", "asin", "acos", "atan")
# The kind of mistake where one of these functions should not be there. For any other it is "one-too-many".
_KIND_IF_NEEDLESS = {
    "round": "rounding", "ceil": "rounding", "floor": "rounding", "sqrt": "wrong-power",
    "radians": "degrees", "degrees": "degrees", "deg2rad": "degrees", "rad2deg": "degrees",
}  # fmt: skip
_OFTEN_MISSING = ("abs", "log", "exp", "tan", "sin", "cos", "arctan")
_OFTEN_MISSING_ON_ARRAYS = ("sort", "sum", "max", "min", "mean", "cumsum", "cumprod", "imag", "real", "abs")
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


def structural_edits(line: Line) -> Iterator[Edit]:
    """Yield the edits of calls, lists, indices and conditions: singly, and wherever the line repeats the call."""
    alike = defaultdict(list)
    for node in line.nodes:
        edits = [
            *_attribute_edits(line, node),
            *_call_edits(line, node),
            *_list_edits(line, node),
            *_subscript_edits(line, node),
            *_off_by_one_edits(line, node),
            *_condition_edits(line, node),
        ]
        for index, edit in enumerate(edits):
            yield edit
            if isinstance(node, ast.Call | ast.Compare):
                alike[edit.kind, index, called_name(node)].append(edit)
    for edits in alike.values():
        if len(edits) > 1:
            yield _combined(edits)
    slice_ends = [node for node in line.nodes if isinstance(line.statement.parents[node], ast.Slice)]
    if len(slice_ends) > 1:
        for sign in "+-":
            yield Edit("wrong-item", _OFF_BY_ONE, {end: f"{line.text(end)} {sign} 1" for end in slice_ends})
    yield from _symbol_swaps(line)


def habit_edits(line: Line) -> Iterator[Edit]:
    """Yield edits of what is seldom meant as it is written: `x / 2 * np.pi`, `np.cos(15)` and `np.log10`."""
    for node in line.nodes:
        if isinstance(node, ast.BinOp) and operator_of(node) == "*" and operator_of(node.left) == "/":
            if line.text(node.right).endswith("pi"):
                yield Edit(
                    "brackets", MULTIPLIES_WITHOUT_BRACKETS, {node.right: f"1 / {line.text(node.right)}"}
                )
        elif isinstance(node, ast.Call) and len(node.args) == 1 and line.is_numeric(node.args[0]):
            argument = node.args[0]
            if called_name(node) in _TRIGONOMETRIC and np.max(np.abs(line.values[argument])) > math.tau:
                yield Edit("degrees", _IN_DEGREES, {argument: f"_np.radians({line.text(argument)})"})
            if called_name(node) == "log10":
                yield Edit(
                    "logarithm", _WRONG_LOGARITHM, {node: f"_np.log({line.text(argument)})"}, [node.func]
                )


def missing_function_edits(line: Line) -> Iterator[Edit]:
    """Yield the edits that wrap an expression in a function, or that reverse or shorten an array."""
    for node in line.nodes:
        value, text = line.values[node], line.text(node)
        is_named_constant = line.is_constant(node) and isinstance(node, ast.Attribute)
        if line.is_numeric(node) and not is_named_constant:
            for function in ("ceil", "floor"):
                yield Edit(
                    "rounding",
                    translatable("The result becomes right if {code} is rounded."),
                    {node: f"_np.{function}({text})"},
                )
            for function in _OFTEN_MISSING:
                yield Edit("wrong-function", _MISSING_FUNCTION, {node: f"_np.{function}({text})"})
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            logarithms = {side: f"_np.log({line.text(side)})" for side in (node.left, node.right)}
            yield Edit(
                "wrong-function",
                translatable(
                    "The result becomes right if a function is applied to each of the marked parts."
                ),
                logarithms,
            )
        if type(value) is np.ndarray or (type(value) is list and all(map(values.is_real, value))):
            for function in _OFTEN_MISSING_ON_ARRAYS:
                penalty = 4 if function == "sort" else 0
                yield Edit(
                    "wrong-function", _MISSING_FUNCTION, {node: f"_np.{function}({text})"}, penalty=penalty
                )
            yield Edit(
                "wrong-order",
                translatable("The result becomes right if the order of the items in {code} is reversed."),
                {node: f"{text}[::-1]"},
            )
            for part in ("1:", ":-1"):
                yield Edit(
                    "wrong-item",
                    translatable("The result becomes right if {code} has one item fewer."),
                    {node: f"{text}[{part}]"},
                )
            if np.ndim(value) == 2:
                yield Edit("wrong-order", _TRANSPOSED, {node: f"_np.transpose({text})"})
                yield Edit(
                    "upside-down",
                    translatable("The result becomes right if the matrix {code} is inverted."),
                    {node: f"_np.linalg.inv({text})"},
                )


def _combined(edits: list[Edit]) -> Edit:
    replacements: dict[ast.expr, str] = {}
    marked: list[ast.expr] = []
    for edit in edits:
        replacements.update(edit.replacements)
        marked.extend(edit.marked or edit.replacements)
    return Edit(edits[0].kind, edits[0].note, replacements, marked)


def _attribute_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    if isinstance(node, ast.Attribute) and node.attr in ("real", "imag"):
        for part in ("real", "imag", "abs"):
            yield Edit(
                "wrong-function",
                translatable(
                    "The result becomes right if {code} is replaced by another part of the complex number."
                ),
                {node: f"_np.{part}({line.text(node.value)})"},
            )
    if isinstance(node, ast.Attribute) and node.attr == "T":
        yield Edit("wrong-order", _TRANSPOSED, {node: line.text(node.value)})


def _related_functions(name: str) -> list[tuple[str, str, str]]:
    """Return the functions that may have been meant for this one, each after its kind of mistake and its note."""
    related = []
    for kind, note, family in _FAMILIES:
        if name in family:
            related += [(kind, note, function) for function in family]
    return list(dict.fromkeys(related))


def _call_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    if not isinstance(node, ast.Call):
        return
    name = _ALIASES.get(called_name(node), called_name(node))
    callee = line.text(node.func)
    arguments = [line.text(argument) for argument in node.args]
    keywords = [f"{keyword.arg}={line.text(keyword.value)}" for keyword in node.keywords]
    owner = node.func.value if isinstance(node.func, ast.Attribute) else None
    operands = arguments
    if owner and line.is_numeric(owner):  # `a.max()` is `np.max(a)`.
        operands = [line.text(owner), *arguments]

    for kind, note, related in _related_functions(name):
        function = related if related in ("min", "max") and owner is None else f"_np.{related}"
        yield Edit(kind, note, {node: f"{function}({', '.join(operands + keywords)})"}, [node.func])
    if name in _TRIGONOMETRIC and len(arguments) == 1:
        yield Edit("degrees", _IN_DEGREES, {node.args[0]: f"_np.radians({arguments[0]})"})
    if name in _INVERSE_TRIGONOMETRIC:
        yield Edit(
            "degrees",
            translatable("The call {code} gives an angle in radians."),
            {node: f"_np.degrees({line.text(node)})"},
        )
    for operand in operands[:2]:
        kind = _KIND_IF_NEEDLESS.get(name, "one-too-many")
        yield Edit(
            kind,
            translatable("The result becomes right if the function {code} is not applied."),
            {node: operand},
            [node.func],
        )
    for first, second in combinations(node.args[:4], 2):
        exchanged = {first: line.text(second), second: line.text(first)}
        yield Edit(
            "wrong-order",
            translatable("The result becomes right if the marked arguments change places."),
            exchanged,
        )
    for index, keyword in enumerate(node.keywords):
        rest = ", ".join([*arguments, *keywords[:index], *keywords[index + 1 :]])
        yield Edit(
            "one-too-many",
            translatable("The result becomes right if the argument {code} is left out."),
            {node: f"{callee}({rest})"},
            [keyword.value],
        )
    if name in ("log", "sqrt") and len(arguments) == 1:
        inner = node.args[0]
        if isinstance(inner, ast.BinOp) and operator_of(inner) in ("/", "+"):
            left, right = line.text(inner.left), line.text(inner.right)
            apart = f"{callee}({left}) {operator_of(inner)} {callee}({right})"
            yield Edit(
                "brackets",
                translatable(
                    "The expression {code} applies the function to the whole bracket, which is not the "
                    "same as applying it to each part."
                ),
                {node: apart},
            )
    if name == "hypot" and len(arguments) == 2:
        yield Edit(
            "wrong-operator",
            translatable(
                "The function {code} adds the squares of its arguments, and takes the root of that sum."
            ),
            {node: " + ".join(arguments)},
            [node.func],
        )


def _list_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    if not isinstance(node, ast.List | ast.Tuple) or not 1 < len(node.elts) <= 16:
        return
    template = "[{}]" if isinstance(node, ast.List) else "({},)"

    def listing(texts: list[str]) -> dict[ast.expr, str]:
        return {node: template.format(", ".join(texts))}

    items = [line.statement.source(item) for item in node.elts]
    for first, second in combinations(range(min(len(items), 6)), 2):
        swapped = list(items)
        swapped[first], swapped[second] = items[second], items[first]
        marked = [node.elts[first], node.elts[second]]
        yield Edit(
            "wrong-order",
            translatable("The result becomes right if the marked items change places."),
            listing(swapped),
            marked,
        )
    for reordered in (items[::-1], items[1:] + items[:1], items[-1:] + items[:-1]):
        yield Edit(
            "wrong-order",
            translatable("The result becomes right if the items are in a different order."),
            listing(reordered),
        )
    for index, item in enumerate(node.elts):
        yield Edit(
            "one-too-many",
            translatable("The result becomes right if the item {code} is left out."),
            listing(items[:index] + items[index + 1 :]),
            [item],
        )


def _subscript_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    if not isinstance(node, ast.Subscript):
        return
    container, text = line.values.get(node.value), line.text(node.value)
    keys = []
    if type(container) is dict:
        keys = list(container)
    elif values.is_drivelab_object(container):
        keys = list(getattr(container, "signals", ()))
    for key in keys[:30]:
        yield Edit(
            "wrong-name",
            translatable("The result becomes right if another entry is used in place of {code}."),
            {node.slice: repr(key)},
        )

    if isinstance(node.slice, ast.Slice):
        slices = [":"]
        for count in range(1, 6):
            slices += [f"-{count}:", f":{count}", f"{count}:", f":-{count}"]
        for part in slices:
            yield Edit(
                "wrong-item",
                translatable("The result becomes right if {code} selects other items."),
                {node: f"{text}[{part}]"},
            )
    elif values.is_real(line.values.get(node.slice)):
        for index in (0, 1, 2, -1, -2):
            yield Edit(
                "wrong-item",
                translatable("The result becomes right if {code} selects another item."),
                {node: f"{text}[{index}]"},
            )
        if type(container) is np.ndarray and container.size > 20:
            for function in ("max", "min", "mean"):
                yield Edit(
                    "wrong-function",
                    translatable("The value {code} is only one sample of the signal."),
                    {node: f"_np.{function}({text})"},
                )


def _off_by_one_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    parent, value = line.statement.parents[node], line.values[node]
    counts = isinstance(parent, ast.Slice | ast.Subscript | ast.Tuple) or called_name(parent) in (
        "range",
        "arange",
    )
    if counts and values.is_real(value) and float(value).is_integer():
        for sign in "+-":
            yield Edit("wrong-item", _OFF_BY_ONE, {node: f"{line.text(node)} {sign} 1"})
    if isinstance(node, ast.Call) and called_name(node) in ("range", "arange") and len(node.args) in (1, 2):
        start = line.text(node.args[0]) if len(node.args) == 2 else "0"
        stop = line.text(node.args[-1])
        for start_shift, stop_shift in ((1, 1), (-1, -1), (1, 0)):
            shifted = f"{line.text(node.func)}({start} + {start_shift}, {stop} + {stop_shift})"
            yield Edit("wrong-item", _OFF_BY_ONE, {node: shifted})


def _condition_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    conditions = []
    if isinstance(node, ast.Compare) and all(type(op) in _COMPARISONS for op in node.ops):
        sides = [line.text(side) for side in node.comparators]
        tests = [_COMPARISONS[type(op)] + side for op, side in zip(node.ops, sides, strict=True)]
        for index, side in enumerate(sides):
            for comparison in _COMPARISONS.values():
                changed = [*tests[:index], comparison + side, *tests[index + 1 :]]
                conditions.append(line.text(node.left) + "".join(changed))
        conditions.append("True")
    parent = line.statement.parents[node]
    if isinstance(parent, ast.IfExp | ast.If) and node is parent.test:
        conditions.append(f"not {line.text(node)}")
    if isinstance(node, ast.BoolOp):
        other_connective = " or " if isinstance(node.op, ast.And) else " and "
        conditions.append(other_connective.join(map(line.text, node.values)))
    for condition in conditions:
        yield Edit(
            "wrong-condition",
            translatable("The result becomes right if the condition {code} is changed."),
            {node: condition},
        )


def _symbol_swaps(line: Line) -> Iterator[Edit]:
    """Exchange two symbols, in all their occurrences."""
    occurrences = defaultdict(list)
    for node in line.nodes:
        if line.is_symbol(node) and line.is_numeric(node):
            occurrences[line.text(node)].append(node)
    for first, second in combinations(list(occurrences)[:10], 2):
        replacements = dict.fromkeys(occurrences[first], second) | dict.fromkeys(occurrences[second], first)
        yield Edit(
            "wrong-order",
            translatable("The result becomes right if the marked quantities change places."),
            replacements,
        )
