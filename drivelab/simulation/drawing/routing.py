"""Finds wires on a square grid that go round the blocks, bend seldom, and meet other wires only at right angles."""

import heapq
from collections.abc import Collection, Mapping
from itertools import pairwise

Cell = tuple[int, int]
Port = tuple[Cell, Cell]  # a cell on a block's edge, and the way in which a wire leaves or enters it

_WAYS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_BEND, _CROSSING, _CROWDING, _OVERLAP = 4.0, 5.0, 0.4, 100.0


class Router:
    def __init__(self, blocked: Collection[Cell], reserved: Mapping[Cell, str]) -> None:
        """`reserved` cells lie before a port, and are open only to the signal that they name."""
        self.blocked, self.reserved = blocked, reserved
        self.used: dict[Cell, dict[str, set[Cell]]] = {}  # for each signal there, the ways in which it leaves
        xs, ys = zip(*blocked, strict=True)
        self.xs, self.ys = range(min(xs) - 4, max(xs) + 5), range(min(ys) - 6, max(ys) + 7)

    def route(self, signal: str, outlet: Port, ports: Collection[Port]) -> list[Cell]:
        """The cheapest wire to one of the ports, from the outlet or from any wire of the same signal."""
        own = [
            cell
            for cell, wires in self.used.items()
            if list(wires) == [signal] and cell not in self.blocked and cell not in self.reserved
        ]
        starts = [(cell, way) for cell in own for way in _WAYS] + [outlet]
        queue: list[tuple[float, float, list[Cell], Cell]] = [(0.0, 0.0, [cell], way) for cell, way in starts]
        seen = set()
        while queue:
            _, cost, path, way = heapq.heappop(queue)
            here = path[-1]
            if (here, way) in ports and len(path) > 1:
                self._lay(signal, path)
                return path
            if (here, way) in seen:
                continue
            seen.add((here, way))
            on_a_wire = set(self.used.get(here, [signal])) != {signal}
            turns = [way] if len(path) == 1 else [each for each in _WAYS if each != (-way[0], -way[1])]
            for turn in turns:
                there = (here[0] + turn[0], here[1] + turn[1])
                if (there, turn) in ports or (
                    there not in self.blocked and there[0] in self.xs and there[1] in self.ys
                ):
                    beside = [(there[0] + side * turn[1], there[1] + side * turn[0]) for side in (-1, 1)]
                    total = cost + 1 + _BEND * (turn != way) + _CROSSING * (there in self.used)
                    total += _CROWDING * sum(each in self.used or each in self.blocked for each in beside)
                    if (there, turn) not in ports and not self._is_clear(signal, there, turn):
                        total += _OVERLAP
                    if on_a_wire and turn != way:
                        total += _OVERLAP
                    left = min(abs(there[0] - x) + abs(there[1] - y) for (x, y), _ in ports)
                    heapq.heappush(queue, (total + left, total, [*path, there], turn))
        return [outlet[0], next(iter(ports))[0]]

    def _is_clear(self, signal: str, cell: Cell, way: Cell) -> bool:
        across = {(way[1], way[0]), (-way[1], -way[0])}
        wires = self.used.get(cell, {})
        return self.reserved.get(cell, signal) == signal and all(
            each == across for name, each in wires.items() if name != signal
        )

    def _lay(self, signal: str, path: list[Cell]) -> None:
        for one, other in [*pairwise(path), *pairwise(path[::-1])]:
            self.used.setdefault(one, {}).setdefault(signal, set()).add(
                (other[0] - one[0], other[1] - one[1])
            )

    def junctions(self) -> list[Cell]:
        return [cell for cell, wires in self.used.items() if any(len(ways) > 2 for ways in wires.values())]
