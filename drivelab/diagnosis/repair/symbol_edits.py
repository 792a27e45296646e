"""Mutation operators that bring something into a line: another symbol, a constant factor, or a term.

A *symbol* is a quantity that the student had to hand: a variable, a given value, or an entry in a table's row. There
are too many to try in every position, so most of these edits start from the factor that `root_finding` has found.
"""

import ast
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import product

import numpy as np

from drivelab.diagnosis import values
from drivelab.diagnosis.capture.execution_log import TraceStep
from drivelab.diagnosis.capture.statements import called_name
from drivelab.diagnosis.failures import attempt
from drivelab.diagnosis.repair.line import Edit, Line
from drivelab.diagnosis.repair.localisation import WorkingSlice
from drivelab.diagnosis.repair.root_finding import FACTOR_TOLERANCE
from drivelab.language import translatable
from drivelab.marking.quantities import digits

MAX_SYMBOLS = 80
MAX_MATCHES = 6  # compound expressions of one form, for one value

COMMON_FACTORS = {
    60: "angle-conversion", math.tau: "angle-conversion", 60 / math.tau: "angle-conversion",
    60 * math.tau: "angle-conversion", 1000: "unit-conversion", 9.81: "mass-or-weight", 180 / math.pi: "degrees",
    2: "constant-factor", math.pi: "constant-factor", 2**0.5: "constant-factor", 100: "unit-conversion",
    1e6: "unit-conversion", 1e9: "unit-conversion", 3600: "angle-conversion", 4: "constant-factor",
    10: "constant-factor",
}  # fmt: skip
"""The factors that students lose, the commonest first, with the kind of that mistake."""

_ROUND_NUMBERS = (0.1, 0.2, 0.25, 0.3, 0.5, 1, 1.5, 2, 3, 4, 5, 10)  # One of them may have been meant.
MISSING_TERM = translatable("The result becomes right if a term is added to {code} or subtracted from it.")
WRONG_NAME = translatable("The result becomes right if another quantity is used in place of {code}.")
WRONG_NUMBER = translatable("The result becomes right if the number {code} is changed.")
_MISSING_FACTOR = translatable(
    "The result becomes right if {code} is multiplied or divided by one more quantity."
)


def is_close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=FACTOR_TOLERANCE)


def common_factor(factor: float) -> float:
    """Return the one of `COMMON_FACTORS` that equals this factor or its reciprocal, or else 0."""
    if factor:
        for common in COMMON_FACTORS:
            if is_close(common, factor) or is_close(common, 1 / factor):
                return common
    return 0


def factor_edit(line: Line, nodes: Sequence[ast.expr], factor: float) -> Edit:
    """Return the edit that multiplies these nodes by a constant, whose size gives the kind of mistake."""
    replacements = {node: f"{line.text(node)} * _np.float64({float(factor)!r})" for node in nodes}
    if is_close(factor, -1):
        return Edit(
            "wrong-sign",
            translatable("The result becomes right if the sign of {code} is changed."),
            replacements,
        )
    kind = COMMON_FACTORS.get(common_factor(factor), "constant-factor")
    return Edit(
        kind,
        translatable("The result becomes right if {code} is multiplied by a constant factor."),
        replacements,
        is_constant_factor=True,
    )


class SymbolTable:
    """The symbols of one step by their source text, to be looked up by value."""

    def __init__(self, symbols: Mapping[str, float]) -> None:
        self.symbols = {text: value for text, value in symbols.items() if value and math.isfinite(value)}
        self._texts = list(self.symbols)

    def single(self, value: float) -> Iterator[str]:
        """Yield the symbols that have this value."""
        for text, symbol_value in self.symbols.items():
            if math.isclose(symbol_value, value, rel_tol=FACTOR_TOLERANCE):
                yield text

    def compound(self, value: float) -> Iterator[str]:
        """Yield the small expressions in one or two symbols that have this value, by binary search."""
        bounds = sorted([value * (1 - FACTOR_TOLERANCE), value * (1 + FACTOR_TOLERANCE)])
        for form, (sorted_values, order) in self._compounds.items():
            low, high = sorted_values.searchsorted(bounds)
            for flat_index in order[low : min(high, low + MAX_MATCHES)]:
                indices = divmod(flat_index, len(self._texts)) if "{1}" in form else [flat_index]
                yield form.format(*(self._texts[index] for index in indices))

    @cached_property
    def _compounds(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each form, its values on all symbols or pairs in ascending order, and the indices that they came from."""
        array = np.array(list(self.symbols.values()), float)
        a, b = array[:, None], array[None, :]
        forms = {
            "{0} ** 2": a**2, "{0} ** 3": a**3, "{0} ** 0.5": abs(a) ** 0.5, "2 * {0}": 2 * a,
            "(1 + {0})": 1 + a, "(1 - {0})": 1 - a, "(1 + {0}) ** 2": (1 + a) ** 2, "1 / {0}": 1 / a,
            "{0} * {1}": a * b, "{0} / {1}": a / b, "{0} / {1} ** 2": a / b**2, "{0} * {1} ** 2": a * b**2,
            "({0} + {1})": a + b, "({0} - {1})": a - b, "{0} ** {1}": abs(a) ** b, "({0} * {1}) ** 2": (a * b) ** 2,
            "({0} / {1}) ** 2": (a / b) ** 2,
        }  # fmt: skip
        compounds = {}
        for form, table in forms.items():
            order = np.argsort(table, axis=None)
            compounds[form] = (table.ravel()[order], order)
        return compounds


def edits_for_factor(
    line: Line, nodes: Sequence[ast.expr], factor: float, table: SymbolTable, compound: bool
) -> Iterator[Edit]:
    """Yield the edits that have the effect of this factor on these nodes, by single symbols or by `compound` ones."""
    matching = table.compound if compound else table.single
    node = nodes[0]

    def rewritten(form: str) -> dict[ast.expr, str]:
        """In the form, # stands for the node's own text."""
        return {occurrence: form.replace("#", line.text(occurrence)) for occurrence in nodes}

    for symbol, size in (("*", factor), ("/", 1 / factor)):
        for text in matching(size):
            yield Edit("missing-factor", _MISSING_FACTOR, rewritten(f"# {symbol} ({text})"))

    value = line.values[node]
    if np.ndim(value) or isinstance(value, complex):
        return
    needed = float(value) * factor
    if not compound:
        for text in matching(needed * value):
            note = translatable("The result becomes right if {code} is combined with another quantity.")
            yield Edit("missing-factor", note, rewritten(f"{text} / #"))
    is_needless_number = isinstance(node, ast.Constant) and is_close(needed, 1)  # Any symbol of 1 would fit.
    if (line.is_symbol(node) or not compound) and not is_needless_number:
        for text in matching(
            needed
        ):  # A symbol that only lacks a factor is not the wrong one, hence the penalty.
            yield Edit("wrong-name", WRONG_NAME, rewritten(text), penalty=12 if compound else 0)
    for symbol, size in (("+", needed - value), ("-", value - needed)):
        if not compound and is_close(size, 1):
            yield _term_edit(line, nodes, rewritten(f"# {symbol} 1"))
        for text in matching(size):
            yield _term_edit(line, nodes, rewritten(f"# {symbol} {text}"))
    if compound:
        return

    if is_close(needed, 1 - value):
        yield _term_edit(line, nodes, rewritten("1 - #"))
    if isinstance(node, ast.Constant) and digits(float(f"{needed:.7g}")) <= 3:
        number = rewritten(f"_np.float64({needed:.7g})")
        if line.is_exponent(node):
            yield Edit(
                "wrong-power",
                translatable("The result becomes right if the exponent {code} is changed."),
                number,
            )
        else:
            yield Edit("wrong-number", WRONG_NUMBER, number)
    if value > 0 and needed > 0 and value != 1 and not line.is_constant(node):
        for text in matching(math.log(needed) / math.log(value)):
            yield Edit(
                "wrong-power",
                translatable("The result becomes right if {code} has a different exponent."),
                rewritten(f"# ** ({text})"),
            )


def _term_edit(line: Line, nodes: Sequence[ast.expr], replacements: Mapping[ast.expr, str]) -> Edit:
    """Return the edit that adds a term. It could as well be added to the sum round the node, so that is marked."""
    node = marked = nodes[0]
    parent = line.statement.parents[node]
    while isinstance(parent, ast.BinOp):
        if isinstance(parent.op, ast.Pow) or (isinstance(parent.op, ast.Div) and node is parent.right):
            break
        if isinstance(parent.op, ast.Add | ast.Sub):
            marked = parent
        node, parent = parent, line.statement.parents[parent]
    marks = [] if line.is_symbol(marked) else [marked, *nodes[1:]]
    return Edit("missing-term", MISSING_TERM, replacements, marks)


class SymbolEdits:
    """The edits that draw on the variables that each step of a working could have used."""

    def __init__(self, working: WorkingSlice) -> None:
        self._working, self._trials = working, working.trials
        self.table = cache(self._make_table)
        self._variables = cache(self._find_variables)

    def _find_variables(self, step: TraceStep) -> dict[str, object]:
        """Return the student's own variables that a step could have used, the latest first."""
        node_values, statement = self._working.node_values, step.statement
        variables = {}
        for node in statement.name_nodes:
            if node in node_values and node.id in statement.bound_names:
                variables[node.id] = node_values[node]
        # A function sees the variables that exist when it is called.
        scope = self._trials.step.scope if isinstance(statement.node, ast.FunctionDef) else step.scope
        latest_first = sorted(scope, key=lambda name: -scope[name].number)
        for name in latest_first[: 2 * MAX_SYMBOLS]:
            is_own = not self._working.is_in_example(scope[name]) and not step.sees_earlier_try(name)
            if is_own and name not in variables:
                variables[name] = attempt(self._trials.own.replay.value, scope[name], name)
        return variables

    def _make_table(self, step: TraceStep) -> SymbolTable:
        symbols = {f"_given.{name}": value for name, value in self._trials.own.replay.inputs.items()}
        for name, value in self._variables(step).items():
            if values.is_real(value):
                symbols[name] = value
            elif type(value) is dict and len(value) <= 20:
                symbols |= {
                    f"{name}[{key!r}]": entry for key, entry in value.items() if values.is_real(entry)
                }
        return SymbolTable(dict(list(symbols.items())[:MAX_SYMBOLS]))

    def _arrays(self, step: TraceStep, shape: tuple[int, ...]) -> list[str]:
        variables = self._variables(step)
        return [
            name for name, value in variables.items() if type(value) is np.ndarray and value.shape == shape
        ]

    def other_variables(self, step: TraceStep) -> Iterator[Edit]:
        """Replace a variable for which no factor can be found: one that is no number, or that varies in a loop."""
        line, local_names = self._working.line(step), step.statement.local_names
        for nodes in line.edit_sites():
            node = nodes[0]
            if not isinstance(node, ast.Name) or not line.is_symbol(node):
                continue
            for name, other in self._variables(step).items():
                if values.is_real(line.values[node]) and values.is_real(other):
                    is_candidate = name in local_names or node.id in local_names
                else:
                    is_candidate = _are_interchangeable(line.values[node], other)
                if is_candidate:
                    yield Edit("wrong-name", WRONG_NAME, dict.fromkeys(nodes, name))

    def missing_arrays(self, step: TraceStep) -> Iterator[Edit]:
        """Bring in an array as a term or as a factor."""
        line = self._working.line(step)
        for node in line.nodes:
            if type(line.values[node]) is not np.ndarray:
                continue
            for name in self._arrays(step, line.values[node].shape):
                for symbol in "+-":
                    yield _term_edit(line, [node], {node: f"{line.text(node)} {symbol} {name}"})
                for symbol in "*/":
                    yield Edit(
                        "missing-factor", _MISSING_FACTOR, {node: f"{line.text(node)} {symbol} {name}"}
                    )

    def values_at_peaks(self, step: TraceStep) -> Iterator[Edit]:
        """Replace the index or the height of a peak by another array's item at that index, such as its time."""
        line = self._working.line(step)
        for node in line.nodes:
            function = called_name(node)
            if not isinstance(node, ast.Call) or function not in ("max", "min", "argmax", "argmin"):
                continue
            array = node.args[0] if node.args else getattr(node.func, "value", node)
            shape = np.shape(line.values.get(array, 0))
            if function in ("argmax", "argmin"):
                note, index = (
                    translatable(
                        "The call {code} gives a position in the array, and not the value at that position."
                    ),
                    f"_np.{function}({line.text(array)})",
                )
            else:
                note, index = (
                    translatable(
                        "The call {code} gives the extreme value itself, and not the place where it occurs."
                    ),
                    f"_np.arg{function}({line.text(array)})",
                )
            for name in self._arrays(step, shape):
                if shape:
                    yield Edit("wrong-item", note, {node: f"{name}[{index}]"})

    def brute_force(self, step: TraceStep) -> Iterator[Edit]:
        """Try every symbol and common factor in every position, for an answer that root finding cannot reach."""
        line, symbols = self._working.line(step), self.table(step).symbols
        sites = [nodes for nodes in line.edit_sites() if line.is_numeric(nodes[0])]
        for nodes in sites:
            if line.is_symbol(nodes[0]):
                for text in symbols:
                    yield Edit("wrong-name", WRONG_NAME, dict.fromkeys(nodes, text))
            elif isinstance(nodes[0], ast.Constant) and not self._trials.is_continuous:
                for number in sorted({*self._trials.typed.all, *_ROUND_NUMBERS}):
                    yield Edit("wrong-number", WRONG_NUMBER, dict.fromkeys(nodes, repr(number)))

        for node in line.nodes:
            if isinstance(node, ast.List) and node.elts and all(map(line.is_numeric, node.elts)):
                sites.append(list(node.elts))
                if self._trials.own.value() is None:  # The list may be too short to be read as an answer.
                    yield from _missing_items(line, node, ["0", *symbols])
        for factor, nodes in product(COMMON_FACTORS, sites):
            yield factor_edit(line, nodes, factor)
            yield factor_edit(line, nodes, 1 / factor)
        if self._trials.is_continuous:
            return

        for node in [nodes[0] for nodes in sites if len(nodes) == 1]:
            for symbol in "+-":
                yield _term_edit(line, [node], {node: f"{line.text(node)} {symbol} 1"})
            if not line.is_constant(node):
                for text, symbol in product(symbols, "*/"):
                    yield Edit(
                        "missing-factor", _MISSING_FACTOR, {node: f"{line.text(node)} {symbol} {text}"}
                    )


def _missing_items(line: Line, node: ast.List, candidates: list[str]) -> Iterator[Edit]:
    items = [line.statement.source(item) for item in node.elts]
    for index, candidate in product(range(len(items) + 1), candidates):
        longer = ", ".join([*items[:index], candidate, *items[index:]])
        yield Edit(
            "missing-term",
            translatable("The result becomes right if one more item is put into the list {code}."),
            {node: f"[{longer}]"},
        )


def _are_interchangeable(first: object, second: object) -> bool:
    sequences = (list, tuple, np.ndarray)
    return type(first) is type(second) or (type(first) in sequences and type(second) in sequences)
