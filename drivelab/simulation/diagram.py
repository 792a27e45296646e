"""Block diagrams, wired from signals as in Simulink."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from drivelab.errors import InputError, require_finite, require_non_negative
from drivelab.notation import number
from drivelab.simulation.blocks import Block, Dynamic, Friction, Limit, Weighted, from_polynomials
from drivelab.simulation.diagram_equations import compile_diagram
from drivelab.simulation.model import Model
from drivelab.simulation.sources import Source, as_source, numbers
from drivelab.simulation.system import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Diagram(Model):
    """Each call adds a block. A block's name is its output signal's, and an input may be named before it exists."""

    def _add(self, name: str, part: object) -> None:
        assert isinstance(part, Block)
        for each in part.inputs:
            if not isinstance(each, str):
                raise InputError(f"An input of {name!r} must be a signal's name in quotes, not {each!r:.40}.")
        super()._add(name, part)

    def source(self, name: str, signal: Source | float) -> None:
        """A signal such as Step(20), or a constant."""
        signal = as_source(name, signal)
        self._add(name, Block((), signal.label()))
        self._sources[name] = signal

    def gain(self, name: str, input: str, factor: float) -> None:
        require_finite(**{f"The factor of {name!r}": factor})
        self._add(name, Weighted((input,), number(factor, 3), (factor,)))

    def sum(self, name: str, *terms: str) -> None:
        """Signals with their signs: sum("error", "+wanted", "-speed")."""
        if not terms or not all(isinstance(each, str) for each in terms):
            raise InputError(f'The sum {name!r} needs signals with their signs, as in "+M", "-Ms".')
        signs = tuple(-1.0 if each.strip().startswith(("-", "−")) else 1.0 for each in terms)
        names = tuple((each.strip()[1:] if each.strip()[:1] in "+-−" else each).strip() for each in terms)
        self._add(name, Weighted(names, "", signs))

    def integrator(self, name: str, input: str, initial: float = 0) -> None:
        require_finite(**{f"The initial value of {name!r}": initial})
        self._add(
            name,
            Dynamic(
                (input,), "1\ns", np.zeros((1, 1)), np.ones(1), np.ones(1), 0.0, np.array([initial], float)
            ),
        )

    def transfer(self, name: str, input: str, numerator: ArrayLike, denominator: ArrayLike) -> None:
        """A transfer function, highest power first. A PI controller is [kp, ki] over [1, 0]."""
        self._add(name, from_polynomials(name, input, numerator, denominator))

    def states(
        self,
        name: str,
        input: str,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike,
        D: ArrayLike = 0,
        initial: ArrayLike | None = None,
    ) -> None:
        """A state space with one input and one output: x′ = Ax + Bu and y = Cx + Du."""
        a, b, c, d = (numbers(f"The matrices of {name!r}", each) for each in (A, B, C, D))
        x = np.zeros(b.size) if initial is None else numbers(f"The initial state of {name!r}", initial)
        if np.atleast_2d(a).shape != (b.size, b.size) or not b.size == c.size == x.size or d.size != 1:
            raise InputError(f"{name!r} needs A of n × n numbers; B, C and initial of n; and D of one.")
        self._add(
            name, Dynamic((input,), "Ax + Bu", np.atleast_2d(a), b.ravel(), c.ravel(), d.item(), x.ravel())
        )

    def saturation(self, name: str, input: str, low: float, high: float) -> None:
        """The input, held between `low` and `high`."""
        self._limit(name, input, low, high, dead=False)

    def dead_zone(self, name: str, input: str, low: float, high: float) -> None:
        """Zero while the input is between `low` and `high`, and else how far it is beyond."""
        self._limit(name, input, low, high, dead=True)

    def _limit(self, name: str, input: str, low: float, high: float, dead: bool) -> None:
        require_finite(**{f"The low limit of {name!r}": low, f"The high limit of {name!r}": high})
        if low > high:
            raise InputError(f"The low limit of {name!r} is above its high limit.")
        self._add(name, Limit((input,), "dead zone" if dead else "limit", low, high, dead))

    def friction(self, name: str, speed: str, limit: float) -> None:
        """Dry friction on the signal `speed`. Subtract it in the sum of the torques on that mass.

        It is ±limit while the mass slides. At rest it is whatever holds the mass, up to the limit.
        """
        require_non_negative(**{f"The limit of {name!r}": limit})
        self._add(name, Friction((speed,), f"±{number(limit, 3)}", limit))

    def _compile(self, sources: Mapping[str, Source]) -> System:
        return compile_diagram(self._parts, sources)

    def _figure(self) -> "Figure":
        from drivelab.simulation.drawing.diagram import draw_diagram

        return draw_diagram(self._parts)
