"""Puts a diagram's blocks in rows: the longest path from left to right, and feedback below it, facing back."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

GAP = 4  # in cells of the grid

Wiring = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Place:
    x: int
    y: int
    facing: int  # 1 if its output is on the right, −1 if on the left


def place_blocks(
    inputs: Wiring,
    half_widths: Mapping[str, int],
    dynamic: Collection[str],
    subtracted: Collection[tuple[str, str]],
    pitch: int,
) -> dict[str, Place]:
    """`dynamic` blocks hold a state, and rows are `pitch` cells apart.

    The main row avoids wires that are `subtracted`, as a textbook's does.
    """
    users = {name: tuple(other for other in inputs if name in inputs[other]) for name in inputs}
    places: dict[str, Place] = {}
    taken: dict[int, list[tuple[int, int]]] = {}
    while free := [name for name in inputs if name not in places]:
        starts = [name for name in free if not set(inputs[name]) & set(free)] or free
        paths = [_longest_path(name, free, users, {}) for name in starts]
        if not places:  # this is the main row, and a gain that only feeds back is no part of it
            for path in paths:
                while len(path) > 1 and path[-1] not in dynamic and set(users[path[-1]]) & set(path):
                    path.pop()
        path = max(paths, key=lambda path: len(path) - sum(wire in subtracted for wire in pairwise(path)))
        width = sum(2 * half_widths[name] + GAP for name in path) - GAP
        fed_by = next((places[name].x for name in inputs[path[0]] if name in places), None)
        feeds = next((places[name].x for name in users[path[-1]] if name in places), None)
        ends = [each for each in (fed_by, feeds) if each is not None]
        # Each option is a left edge, a facing, and a side of the main row.
        if len(ends) == 2:
            facing = 1 if ends[0] <= ends[1] else -1
            options = [((sum(ends) - width) // 2, facing, side) for side in (facing, -facing)]
        elif feeds is not None:
            options = [(feeds - 3 - width, 1, 1), (feeds + 3, -1, 1)]
        else:
            options = [(0 if fed_by is None else fed_by + GAP + 1, 1, 1)]
        distances = range(1 if places else 0, len(inputs) + 1)
        for distance, option in product(distances, options):
            left, facing, side = option
            row, span = side * distance, (min([left - 1, *ends]), max([left + width + 1, *ends]))
            if all(span[1] < low or high < span[0] for low, high in taken.get(row, [])):
                break
        taken.setdefault(row, []).append(span)
        for name in path[::facing]:
            places[name] = Place(left + half_widths[name], row * pitch, facing)
            left += 2 * half_widths[name] + GAP
    return places


def _longest_path(name: str, free: list[str], users: Wiring, known: dict[str, list[str]]) -> list[str]:
    """The longest chain of unplaced blocks from one, where a wire back to a block on the way counts as cut."""
    if name not in known:
        known[name] = []
        onward = (_longest_path(user, free, users, known) for user in users[name] if user in free)
        known[name] = [name, *max(onward, key=len, default=[])]
    return known[name]
