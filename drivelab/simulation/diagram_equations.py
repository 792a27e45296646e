"""A diagram's equations, found by passing rows of coefficients along its wires in place of numbers."""

from collections.abc import Mapping
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import add, mul

import numpy as np

from drivelab.errors import InputError, unknown
from drivelab.simulation.blocks import Block, Dynamic, Friction, Limit, Weighted
from drivelab.simulation.sources import Reals, Source
from drivelab.simulation.system import (
    SLIDING,
    Equations,
    FeedbackError,
    Layout,
    Setting,
    System,
    friction_mode,
)

_LIMIT_MODES = ("below", "within", "above")


def compile_diagram(blocks: Mapping[str, Block], sources: Mapping[str, Source]) -> System:
    for name, block in blocks.items():
        for each in block.inputs:
            if each not in blocks:
                raise InputError(f"An input of {name!r} is not connected. {unknown('signal', each, blocks)}")
    try:
        order = list(TopologicalSorter({name: block.direct for name, block in blocks.items()}).static_order())
    except CycleError as error:
        loop = " → ".join(map(repr, error.args[1]))
        raise InputError(
            f"There is an algebraic loop: {loop}. Every loop needs an integrator or a lag."
        ) from None
    return _Compiler(blocks, order, sources).system()


class _Compiler:
    def __init__(self, blocks: Mapping[str, Block], order: list[str], sources: Mapping[str, Source]) -> None:
        self.blocks, self.order = blocks, order
        self.dynamic = {name: block for name, block in blocks.items() if isinstance(block, Dynamic)}
        self.limits = {name: block for name, block in blocks.items() if isinstance(block, Limit)}
        self.frictions = {
            name: each for name, each in blocks.items() if isinstance(each, Friction) and each.limit
        }
        owners = [name for name, block in self.dynamic.items() for _ in block.B]
        self.spans = {
            name: slice(first := owners.index(name) if len(block.B) else 0, first + len(block.B))
            for name, block in self.dynamic.items()
        }
        self.layout = Layout(owners, sources)

    def system(self) -> System:
        initial = np.concatenate([[], *(block.initial for block in self.dynamic.values())])
        setting = dict.fromkeys(self.limits, "within")
        if self.frictions:
            (signals, rates), n = self._pass({}, list(self.frictions)), self.layout.states
            for name, block in self.frictions.items():
                speed = signals[block.inputs[0]]
                if speed[n:].any() or not speed.any():
                    raise InputError(
                        f"The friction {name!r} needs the speed of a mass: an integrator's output."
                    )
                setting[name] = friction_mode(speed[:n] @ initial)
            self._require_opposing(signals, rates)
        return System(self.layout, initial, setting, self.equations)

    def _require_opposing(self, signals: dict[str, Reals], rates: Reals) -> None:
        stuck, n = list(self.frictions), self.layout.states
        effect = [signals[each.inputs[0]][:n] for each in self.frictions.values()] @ rates[
            :, self.layout.size :
        ]
        for name, own in zip(stuck, effect.diagonal(), strict=True):
            if own >= 0:
                speed = self.frictions[name].inputs[0]
                raise (FeedbackError if own else InputError)(  # wired the wrong way round, or not at all
                    f"The friction {name!r} must oppose {speed!r}: subtract it from that mass's torques."
                )
        if len(stuck) > 1 and np.linalg.matrix_rank(effect / effect.diagonal()[:, None]) < len(stuck):
            raise InputError(
                f"Of the frictions {', '.join(map(repr, stuck))}, two act on one mass: join them."
            )

    def _pass(self, setting: Setting, stuck: list[str]) -> tuple[dict[str, Reals], Reals]:
        """The signals and the states' rates, with one more column for each stuck friction's unknown torque."""
        unit = np.eye(self.layout.size + len(stuck))
        one, signals = unit[self.layout.states], dict[str, Reals]()
        for name in self.order:
            block, mode = self.blocks[name], setting.get(name)
            inputs = [signals[each] for each in block.direct]
            if isinstance(block, Weighted):
                signals[name] = reduce(add, map(mul, block.weights, inputs))
            elif isinstance(block, Dynamic):
                signals[name] = block.C @ unit[self.spans[name]] + (block.D * inputs[0] if inputs else 0)
            elif isinstance(block, Limit):
                held = {"below": block.low * one, "above": block.high * one}.get(mode or "", inputs[0])
                signals[name] = inputs[0] - held if block.dead and mode else held
            elif isinstance(block, Friction):
                sliding = SLIDING.get(mode or "", 0) * block.limit * one
                signals[name] = unit[self.layout.size + stuck.index(name)] if name in stuck else sliding
            else:
                signals[name] = unit[self.layout.columns[name]]
        rates = np.zeros((self.layout.states, len(unit)))
        for name, block in self.dynamic.items():
            span = self.spans[name]
            rates[span] = block.B[:, None] * signals[block.inputs[0]]
            rates[span, span] += block.A
        return signals, rates

    def _holding_torques(self, setting: Setting, stuck: list[str]) -> tuple[dict[str, Reals], Reals]:
        """As `_pass`, with the unknown torques set so that no stuck speed changes."""
        signals, rates = self._pass(setting, stuck)
        if not stuck:
            return signals, rates
        size, n = self.layout.size, self.layout.states
        speeds = np.array([signals[self.frictions[name].inputs[0]][:n] for name in stuck])
        torques = np.linalg.solve(speeds @ rates[:, size:], -speeds @ rates[:, :size])
        rates = rates[:, :size] + rates[:, size:] @ torques
        for speed in speeds:
            if np.count_nonzero(speed) == 1:
                rates[speed != 0] = 0  # exactly, where rounding would leave a trace
        return {name: row[:size] + row[size:] @ torques for name, row in signals.items()}, rates

    def equations(self, setting: Setting) -> Equations:
        stuck = [name for name in self.frictions if setting.get(name) == "stuck"]
        signals, rates = self._holding_torques(setting, stuck)
        equations = Equations(rates, {name: signals[name] for name in self.blocks})
        one = np.eye(1, self.layout.size, self.layout.states)[0]
        for name, limit in self.limits.items():
            value = signals[limit.inputs[0]]
            equations.limit(name, setting.get(name), value, limit.low * one, limit.high * one, _LIMIT_MODES)
        for name, block in self.frictions.items():
            equations.friction(
                name, setting.get(name), signals[block.inputs[0]], signals[name], block.limit * one
            )
            if name in stuck:
                equations.signals[block.inputs[0]] = 0 * one
        return equations
