"""Mutation operators for a line's arithmetic: its operators, signs, powers and brackets.

Each function yields candidate edits without judging them. Most change the answer to something else that is wrong.
"""

import ast
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from drivelab.diagnosis.repair.line import Edit, Line
from drivelab.language import translatable

MAX_OPERANDS = 14  # in a product, a sum or a chain, whose parts are regrouped

_OPERATORS = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.FloorDiv: "//", ast.Mod: "%",
    ast.MatMult: "@", ast.BitXor: "^",
}  # fmt: skip
_PRECEDENCE = {"^": 0, "+": 1, "-": 1, "*": 2, "/": 2, "//": 2, "%": 2, "@": 2, "**": 3}
# What may have been meant by each operator. The exchanges of + with - and of * with / are tried separately.
_MEANT_OPERATORS = {
    "+": ["*"],
    "-": ["/"],
    "*": ["+", "-", "@"],
    "/": ["-"],
    "//": ["/"],
    "%": ["/"],
    "@": ["*"],
}
_PRODUCT, _SUM = ("*", "/"), ("+", "-")

MULTIPLIES_WITHOUT_BRACKETS = translatable(
    "In this expression, {code} multiplies. The result becomes right if it divides "
    "instead. Python evaluates powers first, and then * and / from left to right."
)
_DIVIDES_IN_BRACKETS = translatable(
    "In this expression, {code} divides. The result becomes right if it multiplies "
    "instead. Python evaluates powers first, and then * and / from left to right."
)
_MULTIPLIES = translatable(
    "In this expression, {code} multiplies. The result becomes right if it divides instead."
)
_DIVIDES = translatable(
    "In this expression, {code} divides. The result becomes right if it multiplies instead."
)
_WRONG_OPERATOR = translatable(
    "The result becomes right if another operator is used in place of `{operator}` in {code}."
)
_WRONG_POWER = translatable("The result becomes right if {code} has a different exponent.")
_WRONG_SIGN = translatable("The result becomes right if the sign of {code} is changed.")
_WRONG_GROUPING = translatable(
    "The result becomes right if the marked parts are grouped differently. Python "
    "evaluates powers first, and then * and / from left to right."
)


def arithmetic_edits(line: Line) -> Iterator[Edit]:
    """Yield all the edits of this module for one line."""
    for node in line.nodes:
        if not line.is_numeric(node):
            continue
        parent = line.statement.parents.get(node)
        if operator_of(node) in _PRODUCT and operator_of(parent) not in _PRODUCT:
            yield from _product_edits(line, node)
        if operator_of(node) in _SUM and operator_of(parent) not in _SUM:
            yield from _sum_edits(line, node)
        if not (isinstance(parent, ast.BinOp) and _continues_chain(parent, node)):
            yield from _bracket_edits(line, node)
        yield from _operator_edits(line, node)
    for node in line.nodes:
        if isinstance(node, ast.List) and len(node.elts) > 1 and all(map(line.is_numeric, node.elts)):
            first_factors = [_operands(item, _PRODUCT)[0][0] for item in node.elts]
            yield from _raised(line, first_factors, 2, 0.5)
    for nodes in line.repeats():
        if not line.is_constant(nodes[0]) and line.is_numeric(nodes[0]):
            yield from _raised(line, nodes, 2, 0.5, -1)


def operator_of(node: ast.AST | None) -> str:
    """Return the symbol of a binary operation, or "" for any other node."""
    return _OPERATORS.get(type(node.op), "") if isinstance(node, ast.BinOp) else ""


def _operands(node: ast.expr, operators: tuple[str, str], sign: int = 1) -> list[tuple[ast.expr, int]]:
    """Flatten a product or a sum through any brackets. An operand that divides or is subtracted has the sign -1."""
    if isinstance(node, ast.BinOp) and operator_of(node) in operators:
        right_sign = sign if operator_of(node) == operators[0] else -sign
        return _operands(node.left, operators, sign) + _operands(node.right, operators, right_sign)
    return [(node, sign)]


def _to_power(line: Line, nodes: list[ast.expr], power: float) -> dict[ast.expr, str]:
    return {node: f"{line.text(node)} ** {float(power)}" for node in nodes}


def _raised(line: Line, nodes: list[ast.expr], *powers: float) -> Iterator[Edit]:
    """Yield an edit for each power, which raises all the nodes to it."""
    for power in powers:
        replacements = _to_power(line, nodes, power)
        if power == -1:
            yield Edit(
                "upside-down",
                translatable("The result becomes right if {code} is on the other side of the fraction bar."),
                replacements,
            )
        else:
            yield Edit(
                "wrong-power",
                _WRONG_POWER
                if len(nodes) == 1
                else translatable("The result becomes right if the marked parts have a different exponent."),
                replacements,
            )


def _product_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    """Invert, raise or drop each run of neighbouring factors."""
    factors = _operands(node, _PRODUCT)[:MAX_OPERANDS]
    for start, end in combinations(range(len(factors) + 1), 2):
        nodes = [factor for factor, _ in factors[start:end]]
        signs = {sign for _, sign in factors[start:end]}
        inverted = _to_power(line, nodes, -1)
        follows_divisor = start > 0 and factors[start - 1][1] == -1
        if len(signs) == 2:
            yield Edit(
                "upside-down",
                translatable("The result becomes right if the marked fraction is inverted."),
                inverted,
            )
        elif follows_divisor and signs == {1}:  # a / b * c for a / (b * c)
            yield Edit("brackets", MULTIPLIES_WITHOUT_BRACKETS, inverted)
        elif follows_divisor and operator_of(line.statement.parents[nodes[0]]) == "*":  # the reverse
            yield Edit("brackets", _DIVIDES_IN_BRACKETS, inverted)
        else:
            yield Edit("upside-down", _MULTIPLIES if signs == {1} else _DIVIDES, inverted)
        if not all(map(line.is_constant, nodes)):
            if len(nodes) > 1:
                yield from _raised(line, nodes, 2, 0.5)
            # A quantity that happens to be 1 would be blamed along with its neighbour.
            holds_one = len(nodes) > 1 and any(np.array_equal(line.values.get(each, 0), 1) for each in nodes)
            if len(nodes) < min(3, len(factors)) and not holds_one:
                yield Edit(
                    "one-too-many",
                    translatable("The result becomes right if the factor {code} is left out."),
                    dict.fromkeys(nodes, "1"),
                )


def _sum_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    """Negate or drop terms, change a power in all of them, or combine them in another way."""
    terms = _operands(node, _SUM)[:MAX_OPERANDS]
    nodes = [term for term, _ in terms]
    for start, end in combinations(range(len(terms) + 1), 2):
        yield Edit("wrong-sign", _WRONG_SIGN, {term: f"-{line.text(term)}" for term in nodes[start:end]})
    for term in nodes:
        yield Edit(
            "one-too-many",
            translatable("The result becomes right if the term {code} is left out."),
            {term: "0"},
        )
    yield from _raised(line, nodes, 2, 0.5)

    factors = []
    for term in nodes:
        factors += _operands(term, _PRODUCT)
    divisors = [factor for factor, sign in factors if sign == -1]
    if len(divisors) > 1:
        yield from _raised(line, divisors, 2, 0.5, -1)
    powers = [factor for factor, _ in factors if operator_of(factor) == "**"]
    if len(powers) > 1:
        yield from _raised(line, powers, -1)
    if powers == nodes:  # a² + b² for (a + b)²
        bases = [f"{sign} * {line.text(term.left)}" for term, sign in terms if isinstance(term, ast.BinOp)]
        yield Edit(
            "brackets",
            translatable(
                "The expression {code} raises each term to the power separately, which is not the "
                "same as raising their sum."
            ),
            {node: f"({' + '.join(bases)}) ** 2"},
        )

    yield Edit(
        "wrong-function",
        translatable("The result becomes right if the sign of {code} is ignored."),
        {node: f"_np.abs({line.text(node)})"},
    )
    texts = [line.text(term) for term in nodes]
    note = translatable("The result becomes right if the parts of {code} are combined in a different way.")
    for power in (-1.0, 2):  # as springs in series, and as the sides of a right triangle
        combined = " + ".join(f"{text} ** {power}" for text in texts)
        yield Edit("wrong-operator", note, {node: f"({combined}) ** {1 / power}"})
    if len(nodes) > 2:
        yield Edit("wrong-operator", note, {node: " * ".join(texts)})


def _operator_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    """Raise or invert one expression, or change its own operator."""
    symbol = operator_of(node)
    if not line.is_constant(node):
        yield from _raised(line, [node], 2, 0.5, 3, -2)
        if symbol not in _PRODUCT and operator_of(line.statement.parents.get(node)) not in ("*", "/", "**"):
            yield Edit(
                "upside-down",
                translatable("The result becomes right if {code} is inverted."),
                {node: f"1 / {line.text(node)}"},
            )
    if isinstance(node, ast.UnaryOp):
        yield Edit("wrong-sign", _WRONG_SIGN, {node: line.text(node.operand)})
    if not isinstance(node, ast.BinOp) or not symbol:
        return
    left, right = line.text(node.left), line.text(node.right)
    for meant in _MEANT_OPERATORS.get(symbol, ()):
        yield Edit(
            "wrong-operator", _WRONG_OPERATOR, {node: f"{left} {meant} {right}"}, fields={"operator": symbol}
        )
    if symbol == "**":
        yield Edit("wrong-power", _WRONG_POWER, {node: left})
        yield Edit(
            "wrong-order",
            translatable("The result becomes right if the base and the exponent change places."),
            {node: f"{right} ** {left}"},
        )
        for sign in _SUM:
            yield Edit("wrong-power", _WRONG_POWER, {node: f"{left} ** ({right} {sign} 1)"})
        if operator_of(node.left) in _SUM:  # (a + b)² for a² + b²
            terms = [f"{sign} * {line.text(term)} ** {right}" for term, sign in _operands(node.left, _SUM)]
            yield Edit(
                "brackets",
                translatable(
                    "The expression {code} raises the whole bracket to the power, which is not the same "
                    "as raising each term."
                ),
                {node: " + ".join(terms)},
            )


# Brackets are edited on a *chain*: an expression as it is typed, with operands and operators in turn.


def _continues_chain(parent: ast.BinOp, child: ast.expr) -> bool:
    """Whether an operation needs no brackets inside its parent."""
    if not (operator_of(parent) and operator_of(child)):
        return False
    outer, inner = _PRECEDENCE[operator_of(parent)], _PRECEDENCE[operator_of(child)]
    if inner != outer:
        return inner > outer
    associates_from = parent.right if operator_of(parent) == "**" else parent.left
    return child is associates_from


def _chain(node: ast.expr) -> tuple[list[ast.expr], list[str]]:
    """Return the operands of a chain, and the operators between them."""
    if not isinstance(node, ast.BinOp) or not operator_of(node):
        return [node], []

    def side(child: ast.expr) -> tuple[list[ast.expr], list[str]]:
        return _chain(child) if _continues_chain(node, child) else ([child], [])

    left_operands, left_operators = side(node.left)
    right_operands, right_operators = side(node.right)
    return left_operands + right_operands, [*left_operators, operator_of(node), *right_operators]


def _chain_text(
    texts: list[str], operators: list[str], *brackets: tuple[int, int], function: str = ""
) -> str:
    """Write a chain, with brackets from one operand's index to another's. They may be those of a function."""
    texts = list(texts)
    for first, last in brackets:
        texts[first] = f"{function}({texts[first]}"
        texts[last] += ")"
    return " ".join(f"{text} {symbol}" for text, symbol in zip(texts, [*operators, ""], strict=True))


def _bracket_edits(line: Line, node: ast.expr) -> Iterator[Edit]:
    """Exchange `**` with a look-alike, add brackets, or move one."""
    operands, operators = _chain(node)
    if len(operands) > MAX_OPERANDS:
        return
    texts, end = [line.text(operand) for operand in operands], len(operators)

    for index, symbol in enumerate(operators):
        if symbol in ("*", "^", "**"):
            swapped = list(operators)
            swapped[index] = "*" if symbol == "**" else "**"
            yield Edit(
                "wrong-power",
                _WRONG_OPERATOR,
                {node: _chain_text(texts, swapped)},
                operands[index : index + 2],
                penalty=-1,
                swaps_power_operator=True,
                fields={"operator": symbol},
            )

    # Brackets within a plain product are left to `_product_edits`.
    for first, last in combinations(range(len(operands)), 2):
        if last - first < end and not _is_product(operators[max(first - 1, 0) : last + 1]):
            text = _chain_text(texts, operators, (first, last))
            yield Edit("brackets", _WRONG_GROUPING, {node: text}, operands[first : last + 1])
    for index, symbol in enumerate(operators):
        if symbol in _PRODUCT and 0 < index < end - 1 and not _is_product(operators):
            text = _chain_text(texts, operators, (0, index), (index + 1, end))
            yield Edit("brackets", _WRONG_GROUPING, {node: text})

    for index, operand in enumerate(operands):
        for text, penalty in _moved_brackets(line, operand, index, texts, operators):
            yield Edit("brackets", _WRONG_GROUPING, {node: text}, [operand], penalty)


def _is_product(operators: list[str]) -> bool:
    return all(symbol in _PRODUCT for symbol in operators)


def _moved_brackets(
    line: Line, operand: ast.expr, index: int, texts: list[str], operators: list[str]
) -> Iterator[tuple[str, int]]:
    """Yield the chain's text with one of the brackets round this operand moved, and the penalty of that edit."""
    if isinstance(operand, ast.Call) and len(operand.args) == 1 and not operand.keywords:
        function, inner = line.text(operand.func), operand.args[0]
    elif operator_of(operand):
        function, inner = "", operand
    else:
        return
    inner_operands, inner_operators = _chain(inner)
    texts = [*texts[:index], *map(line.text, inner_operands), *texts[index + 1 :]]
    operators = [*operators[:index], *inner_operators, *operators[index:]]
    if len(texts) > MAX_OPERANDS:
        return
    close = index + len(inner_operators)
    closing_moved = [(index, last) for last in range(index, len(texts))]
    opening_moved = [(first, close) for first in range(close + 1)]
    for first, last in closing_moved + opening_moved:
        if (first, last) != (index, close):
            # A bracket is easily misplaced beside a power or a function, and seldom in the middle of a product.
            passed_operators = operators[min(last, close) : max(last, close) + 1]
            is_likely = function or passed_operators[-1:] == ["**"] or first == last
            yield _chain_text(texts, operators, (first, last), function=function), 0 if is_likely else 5
