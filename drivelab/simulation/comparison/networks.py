"""Compares two networks by their lumped parameters.

Each network is reduced to the total of every quantity at each inertia and between each pair of inertias. So it
makes no difference how the student has split a shaft into parts, or what the parts are called. If the inertias
have other names than the right ones, every pairing is tried, and the one with the fewest differences is taken.
"""

from collections.abc import Iterator, Mapping
from enum import Enum
from itertools import permutations
from typing import NamedTuple

import numpy as np

from drivelab.arrays import Reals
from drivelab.language import tr, translatable
from drivelab.simulation.comparison.common import Difference, Fault, is_close, probe_values
from drivelab.simulation.model.elements import (
    Clutch,
    DryFriction,
    Gear,
    Inertia,
    Shaft,
    SpeedSource,
    TorqueSource,
)
from drivelab.simulation.model.network import Network

MAX_RENAMED_INERTIAS = 4


class _Quantity(Enum):
    """What is compared. The values are the terms that a message lists."""

    INERTIA = translatable("moment of inertia")
    INITIAL_SPEED = translatable("initial speed")
    STIFFNESS = translatable("stiffness")
    DAMPING = translatable("damping")
    GAP = translatable("backlash")
    INITIAL_TWIST = translatable("initial twist")
    FRICTION = translatable("dry friction")
    TORQUE = translatable("applied torque")
    RATIO = translatable("gear ratio")
    CLUTCH = translatable("clutch")
    IMPOSED_SPEED = translatable("imposed speed")


class _Location(NamedTuple):
    quantity: _Quantity
    ends: tuple[str, ...]  # in alphabetical order


class _Total(NamedTuple):
    value: Reals
    part: str  # the last one that added to it


def compare_networks(model: Network, right: Network, tolerance: float) -> list[Difference]:
    model_inertias, right_inertias = _inertia_names(model), _inertia_names(right)
    only_in_model = [name for name in model_inertias if name not in right_inertias]
    only_in_right = [name for name in right_inertias if name not in model_inertias]
    orders = [tuple(only_in_model)]
    if len(only_in_model) <= MAX_RENAMED_INERTIAS:
        orders = list(permutations(only_in_model))

    totals = _totals(model, {})
    candidates = []
    for order in orders:
        new_names = dict(zip(only_in_right, order, strict=False))
        candidates.append(list(_differences(totals, _totals(right, new_names), tolerance)))
    return min(candidates, key=len)


def _inertia_names(network: Network) -> list[str]:
    return [name for name, part in network._parts.items() if isinstance(part, Inertia)]


def _totals(network: Network, new_names: Mapping[str, str]) -> dict[_Location, _Total]:
    """Add up the quantities of all parts, with some inertias renamed. A quantity of zero counts as absent."""
    totals: dict[_Location, _Total] = {}
    for name, part in network._parts.items():
        own_ends = (name,) if isinstance(part, Inertia) else part.ends
        ends = tuple(new_names.get(end, end) for end in own_ends)
        for quantity, value in _quantities(network, name, ends).items():
            if np.any(value):
                location = _Location(quantity, tuple(sorted(ends)))
                so_far = totals[location].value if location in totals else 0.0
                totals[location] = _Total(np.asarray(so_far + value), name)
    return totals


def _quantities(network: Network, name: str, ends: tuple[str, ...]) -> Mapping[_Quantity, float | Reals]:
    """Return what one part contributes. Of a clutch or a speed source, only its presence is compared."""
    part = network._parts[name]
    match part:
        case Inertia():
            return {_Quantity.INERTIA: part.J, _Quantity.INITIAL_SPEED: part.initial_speed}
        case Shaft():
            return {
                _Quantity.STIFFNESS: part.stiffness or 0,
                _Quantity.DAMPING: part.damping,
                _Quantity.GAP: part.gap,
                _Quantity.INITIAL_TWIST: abs(part.initial_twist),
            }
        case DryFriction():
            return {_Quantity.FRICTION: part.limit}
        case TorqueSource():
            return {_Quantity.TORQUE: probe_values(network._sources[name])}
        case Gear():
            return {_Quantity.RATIO: part.ratio if ends[0] < ends[1] else 1 / part.ratio}
        case Clutch():
            return {_Quantity.CLUTCH: 1.0}
        case SpeedSource():
            return {_Quantity.IMPOSED_SPEED: 1.0}
    raise NotImplementedError(f"{type(part).__name__} cannot be compared.")  # untranslated


def _differences(
    totals: Mapping[_Location, _Total], right: Mapping[_Location, _Total], tolerance: float
) -> Iterator[Difference]:
    missing = [location for location in right if location not in totals]
    for location, (value, name) in totals.items():
        quantity, ends = location
        term = tr(quantity.value)
        if location in right:
            if is_close(-value, right[location].value, tolerance):
                yield Difference(
                    tr("The part `{name}` acts in the wrong direction.", name=name), (name,), Fault.SIGN
                )
            elif not is_close(value, right[location].value, tolerance):
                note = tr(
                    "In the part `{name}`, one value is wrong: {quantity}.",
                    name=name,
                    quantity=term,
                )
                if quantity is _Quantity.TORQUE:
                    note = tr("The torque on `{name}` has the wrong value.", name=ends[0])
                yield Difference(note, (name,), Fault.VALUE)
            continue
        missing_elsewhere = [other for other in missing if other.quantity is quantity]
        if missing_elsewhere:
            missing.remove(missing_elsewhere[0])
            yield Difference(tr("The part `{name}` is attached in the wrong place.", name=name), (name,))
        else:
            note = tr(
                "The part `{name}` adds something that the drive does not have there: {quantity}.",
                name=name,
                quantity=term,
            )
            yield Difference(note, (name,))
    for quantity, ends in missing:
        yield Difference(_describe_missing(tr(quantity.value), ends))


def _describe_missing(term: str, ends: tuple[str, ...]) -> str:
    if len(ends) == 1:
        return tr("Something is missing at `{name}`: {quantity}.", name=ends[0], quantity=term)
    return tr(
        "Something is missing between `{first}` and `{second}`: {quantity}.",
        first=ends[0],
        second=ends[1],
        quantity=term,
    )
