"""Draws a block diagram."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from drivelab.graphics import style, symbols
from drivelab.graphics.lettering import text_width
from drivelab.graphics.pen import Pen, canvas
from drivelab.simulation.blocks import Block, Dynamic, Friction, Limit, Weighted
from drivelab.simulation.drawing.placing import Place, place_blocks
from drivelab.simulation.drawing.routing import Cell, Router

CELL = 11  # pixels
SIZE = 9  # points


def _is_sum(block: Block) -> bool:
    return isinstance(block, Weighted) and not block.label


def _half_width(name: str, block: Block) -> int:
    if _is_sum(block):
        return 1 if len(block.inputs) <= 3 else len(block.inputs) // 2
    inside = 0 if isinstance(block, Limit) else text_width(block.label, SIZE) + 6
    return max(
        math.ceil(max(inside, text_width(name[:24], SIZE) - 2 * CELL) / (2 * CELL)),
        1 + isinstance(block, Limit),
    )


def _ports(block: Block, at: Place, half: int) -> list[tuple[Cell, Cell]]:
    """Where wires may come in, and which way they run there."""
    ports = [((at.x - at.facing * half, at.y), (at.facing, 0))]
    if _is_sum(block):
        ports += [((at.x + x, at.y + y), (0, -y)) for x in range(1 - half, half, 2) for y in (-1, 1)]
    return ports


def _footprint(name: str, block: Block, at: Place, half: int) -> set[Cell]:
    """The cells that wires keep off: the block, a margin, and its name, less the ways into its ports."""
    cells = {(at.x + x, at.y + y) for x in range(-half, half + 1) for y in range(-2, 4)}
    if _is_sum(block):
        cells |= {(at.x + half + x, at.y + 2) for x in range(text_width(name[:24], SIZE) // CELL + 1)}
        cells -= {
            (x - step * dx, y - step * dy) for (x, y), (dx, dy) in _ports(block, at, half) for step in (1, 2)
        }
    return cells


def draw_diagram(wired: Mapping[str, Block]) -> Figure:
    missing = {name: Block((), "?") for block in wired.values() for name in block.inputs if name not in wired}
    blocks = {**wired, **missing} or {"": Block((), "empty")}
    halves = {name: _half_width(name, block) for name, block in blocks.items()}
    sums = {name: block for name, block in blocks.items() if isinstance(block, Weighted) and _is_sum(block)}
    subtracted = [
        (a, b) for b in sums for a, sign in zip(sums[b].inputs, sums[b].weights, strict=True) if sign < 0
    ]
    dynamic = [name for name, block in blocks.items() if isinstance(block, Dynamic)]
    room = halves | {name: halves[name] + text_width(name[:24], SIZE) // (2 * CELL + 8) for name in sums}
    places = place_blocks({name: block.inputs for name, block in blocks.items()}, room, dynamic, subtracted)
    ports = {
        name: _ports(blocks[name], at, halves[name]) if blocks[name].inputs else []
        for name, at in places.items()
    }
    outlets = {name: ((at.x + at.facing * halves[name], at.y), (at.facing, 0)) for name, at in places.items()}

    blocked, reserved = set[Cell](), dict[Cell, str]()
    for name, at in places.items():
        blocked |= _footprint(name, blocks[name], at, halves[name])
        reserved[outlets[name][0][0] + at.facing, at.y] = name
        if blocks[name].inputs and not _is_sum(blocks[name]):
            reserved[ports[name][0][0][0] - at.facing, at.y] = blocks[name].inputs[0]
    router, wires = Router(blocked, reserved), []
    links = [(each, name, place) for name, block in blocks.items() for place, each in enumerate(block.inputs)]

    def length(link: tuple[str, str, int]) -> int:
        start, end = places[link[0]], places[link[1]]
        return abs(start.x - end.x) + abs(start.y - end.y)

    for signal, name, place in sorted(links, key=length):
        path = router.route(signal, outlets[signal], ports[name])
        ports[name] = [port for port in ports[name] if port[0] != path[-1]]
        wires.append((np.array(path) * CELL, blocks[name], place))

    cells = np.array([*blocked, *router.used]) * CELL
    figure, pen = canvas(cells.min(axis=0) - CELL, cells.max(axis=0) + np.array([3, 1]) * CELL)
    for name, at in places.items():
        _draw_block(pen, name, blocks[name], at, halves[name], name in missing)
        if blocks[name].inputs and outlets[name][0] not in router.used:
            x, y = np.array(outlets[name][0]) * CELL
            pen.arrow((x, y), (x + 2 * CELL * at.facing, y), width=1.1)
    for points, block, place in wires:
        _draw_wire(pen, points, block, place)
    junctions = np.array(router.junctions()).reshape(-1, 2) * CELL
    pen.dots(junctions[:, 0], junctions[:, 1], size=3.5)
    return figure


def _draw_wire(pen: Pen, points: np.ndarray, block: Block, place: int) -> None:
    pen.line(points[:-1, 0], points[:-1, 1], width=1.1)
    pen.arrow(tuple(points[-2]), tuple(points[-1]), width=1.1)
    if isinstance(block, Weighted) and _is_sum(block):
        x, y = points[-1] + (points[-2] - points[-1]) * 0.8
        dx, dy = (0, 10) if points[-1, 1] == points[-2, 1] else (-9, 0)
        pen.label(
            x + dx, y + dy, "+" if block.weights[place] > 0 else "−", colour=style.RED, size=8, bold=True
        )


def _draw_block(pen: Pen, name: str, block: Block, at: Place, half: int, missing: bool) -> None:
    x, y, w, h = at.x * CELL, at.y * CELL, half * CELL, 1.6 * CELL
    if _is_sum(block):
        if half == 1:
            pen.circle(x, y, CELL, fill=style.WHITE)
        else:
            pen.box(x - w, y - CELL, x + w, y + CELL, fill=style.WHITE)
        pen.label(x, y, "Σ", size=SIZE)
        pen.label(x + w - CELL + 4, y + 2.2 * CELL, name[:24], "right", style.BLUE, SIZE, gap=0, backed=True)
        return
    fill = symbols.MOTOR if isinstance(block, Dynamic) else style.WHITE if block.inputs else symbols.LOAD
    look = {"colour": style.RED, "dashes": "--"} if missing else {"fill": fill}
    pen.box(x - w, y - h, x + w, y + h, **look)
    pen.label(x, y + h, name[:24], "above", style.RED if missing else style.BLUE, SIZE, gap=1)
    if isinstance(block, Limit):
        heights = [-10, 0, 0, 10] if block.dead else [-8, -8, 8, 8]
        pen.line(x + np.array([-17, -7, 7, 17]), y + np.array(heights))
    elif isinstance(block, Friction):
        pen.line(x + np.array([-9, 0, 0, 9]), y + np.array([3, 3, 13, 13]))
        pen.label(x, y - 8, block.label, size=SIZE)
    else:
        pen.label(x, y, block.label, size=SIZE)
        if "\n" in block.label:
            pen.line([x - w + 6, x + w - 6], y, width=0.8)
