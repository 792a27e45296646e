"""The one definition of a lab, which serves the student's feedback, the instructor's key and the grader."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from drivelab.errors import InputError, unknown
from drivelab.marking.design import Design
from drivelab.marking.inputs import Input
from drivelab.marking.questions import Question


@dataclass(frozen=True, eq=False, kw_only=True)
class LabDefinition:
    """A lab's inputs, its questions in the order in which they are worked, and the source of its variants.

    `draw` takes a `Dice` and returns the inputs that differ from the worked example's, or None to draw again.
    `telltales` are the questions whose answers must differ between neighbouring variants. A lab that
    `extends` another starts from that lab's variant. `check` raises InputError for inputs that clash.
    `bench` makes `lab.bench` from the true working.
    """

    name: str
    number: int
    title: str
    inputs: tuple[Input, ...]
    questions: tuple[Question, ...]
    draw: Callable[[Any], Mapping[str, float] | None]
    telltales: tuple[str, ...]
    extends: "LabDefinition | None" = None
    check: Callable[[Any], object] = lambda working: None
    bench: "Callable[[Working], Any] | None" = None
    edition: int = 1

    @property
    def notebook(self) -> str:
        return f"{self.number:02}-{self.name}.ipynb"

    @property
    def example(self) -> dict[str, float]:
        return {each.name: each.read(each.example) for each in self.inputs}

    @cached_property
    def inputs_by_name(self) -> dict[str, Input]:
        return {each.name: each for each in self.inputs}

    @cached_property
    def questions_by_name(self) -> dict[str, Question]:
        return {each.name: each for each in self.questions}

    def question(self, name: object) -> Question:
        if not isinstance(name, str) or name not in self.questions_by_name:
            raise unknown(f"{self.name} question", name, self.questions_by_name)
        return self.questions_by_name[name]

    def read_inputs(self, raw: Mapping[str, Any]) -> dict[str, float]:
        """A user's values for some or all of the inputs, each in its unit and within its limits."""
        if not isinstance(raw, Mapping):
            raise InputError(f"inputs must pair names with values, as in {{{self.inputs[0].name!r}: 1.5}}.")
        for name in raw:
            if name not in self.inputs_by_name:
                raise unknown(f"{self.name} input", name, self.inputs_by_name)
        return {name: self.inputs_by_name[name].read(value) for name, value in raw.items()}

    def solve(self, inputs: Mapping[str, float], designs: bool = False) -> "Working":
        """The true working for a full set of inputs. InputError says why there is none.

        Marking needs no passing design, and finding one may take a search, so that is left to `designs`.
        """
        working = Working(self, inputs)
        try:
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                self.check(working)
                for question in self._keyed(designs):
                    getattr(working, question.name)
        except (ArithmeticError, np.linalg.LinAlgError):
            changed = ", ".join(name for name, value in self.example.items() if inputs[name] != value)
            raise InputError(f"{self.name} has no solution with these values of {changed}.") from None
        return working

    def key(self, inputs: Mapping[str, float], designs: bool = True) -> dict[str, Any]:
        """The true answers, as JSON data. Of a design it gives one that passes, unless `designs` is False."""
        working = self.solve(inputs, designs)
        return {each.name: getattr(working, each.name) for each in self._keyed(designs)}

    def _keyed(self, designs: bool) -> list[Question]:
        return [each for each in self.questions if each.in_key and (designs or not isinstance(each, Design))]

    def steps(self, inputs: Mapping[str, float]) -> list[tuple[Question, list[str], Any]]:
        """Each question with the names of the inputs and answers that go into it, and its answer."""
        key = self.key(inputs)
        steps = []
        for question in self.questions:
            working = Working(self, inputs, key)
            if question.in_key and not isinstance(question, Design):
                question.solve(working)
            steps.append((question, list(working.used), key.get(question.name)))
        return steps


class Working:
    """A lab's inputs and answers as attributes. An answer that is not `known` is solved from the others."""

    def __init__(
        self, lab: LabDefinition, inputs: Mapping[str, float], known: Mapping[str, Any] | None = None
    ) -> None:
        self.lab, self.inputs = lab, inputs  # the true inputs, whatever `known` puts in their place
        self._known = known or {}
        self._values: dict[str, Any] = {**inputs, **self._known}
        self.used: dict[str, None] = {}  # the names that have been read, in that order
        self.answered: Collection[str] = ()  # the questions that the student has answered, rightly or not

    @property
    def truth(self) -> "Working":
        """The working without any of a student's answers or slips."""
        return Working(self.lab, self.inputs) if self._known else self

    def in_lab(self, other: LabDefinition) -> "Working":
        """The true working of another lab whose inputs are among this one's."""
        return Working(other, {name: self._values[name] for name in other.inputs_by_name})

    def but(self, **changes: Any) -> "Working":
        """The working of a student who took these values for some inputs or earlier answers."""
        return Working(self.lab, self.inputs, {**self._known, **changes})

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not (name in self._values or name in self.lab.questions_by_name):
            raise AttributeError(name)
        if name not in self._values:
            self._values[name] = as_data(self.lab.questions_by_name[name].solve(self))
        self.used[name] = None
        return self._values[name]


def as_data(value: Any) -> Any:
    """A formula's result without NumPy's types."""
    if isinstance(value, complex):
        raise ArithmeticError("a root of a negative number")
    if isinstance(value, dict):
        return {name: as_data(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(each) for each in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
