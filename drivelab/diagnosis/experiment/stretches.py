"""Finds the places at which a working picks a stretch of a record, or reads the whole of one."""

import ast
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from drivelab.diagnosis.capture.execution_log import TraceStep
from drivelab.diagnosis.capture.statements import Statement, called_name
from drivelab.diagnosis.experiment.bench_replay import Variation
from drivelab.diagnosis.experiment.machines import Machines
from drivelab.diagnosis.experiment.rig import WHOLE_RECORD, Origin
from drivelab.diagnosis.explain.wording import quote_line
from drivelab.language import tr
from drivelab.marking.diagnosis import Diagnosis, cause_digest

MAX_WINDOWS = 12
STRAY_SHARE = (
    0.01  # A smaller share of a window's samples is mentioned only if nothing else is foreign to it.
)
SMALL_PART = 0.5  # of a stretch


@dataclass
class Window:
    """The expressions that read the same samples. They are subscripts, or else arrays that are read whole."""

    step: TraceStep
    nodes: list[ast.expr] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)  # one for each time that the first node ran
    is_picked: bool = True

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many of its samples lie in each stretch of the run."""
        counts: dict[str, int] = {}
        for origin in self.origins:
            for stretch in origin.run.stretches:
                counts[stretch] = counts.get(stretch, 0) + int(origin.within(stretch).sum())
        return counts

    @property
    def size(self) -> int:
        return sum(len(origin.samples) for origin in self.origins)

    def stretch_size(self, stretch: str) -> int:
        runs = [origin.run for origin in self.origins]
        if stretch == WHOLE_RECORD:
            return sum(len(run.record.t) for run in runs)
        return sum(int(np.sum(run.stretches.get(stretch, 0))) for run in runs)

    @property
    def main_stretch(self) -> str:
        return max(self.counts, key=self.counts.__getitem__, default=WHOLE_RECORD)

    def straddles_from(self, stretch: str) -> bool:
        """Whether it lies mainly in this stretch, and reaches well into another."""
        return (
            stretch == self.main_stretch and 0 < self.counts.get(stretch, 0) < (1 - STRAY_SHARE) * self.size
        )

    def alternatives(self) -> Iterator[str]:
        """Yield the stretches that it may have been meant to read, the likeliest first.

        The whole record comes first. If that does, then nothing foreign in the window is to blame.
        """
        stretches = sorted(self.counts, key=lambda stretch: -self.counts[stretch])
        for stretch in [WHOLE_RECORD, *stretches]:
            inside, available = self.counts.get(stretch, self.size), self.stretch_size(stretch)
            leaves_out = inside < (
                available if self.counts and stretch == WHOLE_RECORD else SMALL_PART * available
            )
            if available and (inside < self.size or leaves_out):
                yield stretch

    def moved_to(self, stretch: str) -> Variation:
        if self.is_picked:
            return Variation(
                windows={node: stretch for node in self.nodes if isinstance(node, ast.Subscript)}
            )
        return Variation(cuts=dict.fromkeys(self.nodes, stretch))

    def describe(self, meant: str, harmless: Collection[str] = ()) -> Diagnosis:
        """Say how it differs from the stretch that was `meant`. The same difference in another line costs once."""
        foreign = [
            stretch for stretch, count in self.counts.items() if count and stretch not in (meant, *harmless)
        ]
        foreign = [
            stretch for stretch in foreign if self.counts[stretch] > STRAY_SHARE * self.size
        ] or foreign
        kind = "wrong-stretch" if self.is_picked else "whole-record"
        note = self._note(meant, ", ".join(map(tr, foreign)))
        nodes = [node for node in self.nodes if node in self.step.statement.parents]
        marked = [
            node.slice if self.is_picked and isinstance(node, ast.Subscript) else node for node in nodes
        ]
        step = self.step
        if (
            isinstance(marked[0], ast.Name) and self.is_picked
        ):  # The line that defines a mask is the one at fault.
            step, definition = _definition_of_mask(step, marked[0])
            marked = [definition]
        return Diagnosis(kind, note, (quote_line(step, marked),), cause_digest("wrong-stretch", meant))

    def _note(self, meant: str, foreign: str) -> str:
        if not self.size:
            return tr("No reading of the record is selected.")
        if self.is_picked and (meant == WHOLE_RECORD or not foreign):
            return tr("The readings that you select cover too little of the record.")
        if not foreign:
            return tr("Your code uses the whole record.")
        if not self.is_picked:
            return tr(
                "Your code uses the whole record. Leave out the following from the run: {parts}.",
                parts=foreign,
            )
        if self.counts[meant]:
            return tr(
                "Some of the selected readings do not belong in this measurement. Leave out the following from "
                "the run: {parts}.",
                parts=foreign,
            )
        return tr("The readings that you select come from the wrong part of the run: {parts}.", parts=foreign)


def _definition_of_mask(step: TraceStep, name: ast.Name) -> tuple[TraceStep, ast.expr]:
    source = step if name.id in step.statement.bound_names else step.scope.get(name.id, step)
    formulas = []
    for node in ast.walk(source.statement.node):
        if isinstance(node, ast.Assign):
            formulas.append(Statement("", node).formula(name.id))
    found = [formula for formula in formulas if formula]
    return (source, found[0]) if len(found) == 1 else (step, name)


def find_windows(machines: Machines) -> list[Window]:
    """Return the windows of a working. Subscripts that pick the same samples of the same run form one."""
    by_node: dict[ast.expr, list[Origin]] = {}
    for subscript, origin in machines.seen.windows:
        by_node.setdefault(subscript, []).append(origin)
    windows: dict[object, Window] = {}
    by_line: dict[object, Window] = {}
    for node, origins in by_node.items():
        step = machines.step_of(node)
        if step:
            key = (origins[0].run, origins[0].samples.tobytes())
            windows.setdefault(key, Window(step, origins=origins)).nodes.append(node)
            by_line.setdefault((key, step, node.lineno), Window(step, origins=origins)).nodes.append(node)
    # A window may have been copied to a line that needs another one.
    shared = [window.nodes for window in windows.values()]
    windows |= {key: window for key, window in by_line.items() if window.nodes not in shared}

    for call, operand, origin in machines.seen.readings:
        step = machines.step_of(operand)
        # A shorter array would change the length of its transform, and so the meaning of the frequency axis.
        is_bare_transform = called_name(call).endswith("fft") and len(call.args) + len(call.keywords) == 1
        if step and origin.is_whole and operand not in by_node and not is_bare_transform:
            window = windows.setdefault(call, Window(step, is_picked=False))
            if operand not in window.nodes:
                window.nodes.append(operand)
            if operand is window.nodes[0]:
                window.origins.append(origin)
    return list(windows.values())[:MAX_WINDOWS]


def portable(windows: list[Window]) -> Variation | None:
    """Put its stretch in place of each window that lies within one, since typed times suit only one machine."""
    variation = Variation()
    for window in windows:
        stretch = window.main_stretch
        inside = window.counts.get(stretch, 0)
        if inside > (1 - STRAY_SHARE) * window.size and inside > SMALL_PART**2 * window.stretch_size(stretch):
            variation |= window.moved_to(stretch)
    return variation if variation.windows else None
