"""Decides stability from the eigenvalues of the linearised model, and refuses to run an unstable one.

A sampled model is discretised first. A model with delays has infinitely many poles, but by the small-gain theorem
the delays' phase cannot affect stability at frequencies where the gain round them is below 1. So each delay is
replaced by a Padé approximant that is accurate up to there, which leaves the same poles in the right half-plane.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import NDArray

from drivelab.arrays import Complexes
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.simulation.analysis.frequency import frequency_grid
from drivelab.simulation.analysis.linearisation import whole_model
from drivelab.simulation.analysis.polynomials import MAX_ORDER, roots_at_origin, transfer_polynomials
from drivelab.simulation.analysis.signal_path import MAX_PADE_ORDER, SignalPath, pade_order
from drivelab.simulation.compile.system import FeedbackError, System

_only_warn = ContextVar("only_warn", default=False)


@contextmanager
def instability_as_warning() -> Iterator[None]:
    """Let unstable models run with a warning, so that a slider can show where instability begins."""
    token = _only_warn.set(True)
    try:
        yield
    finally:
        _only_warn.reset(token)


def check_stability(system: System, allow_unstable: bool) -> None:
    """Refuse a model whose linearisation is unstable, unless that holds only near the initial state."""
    only_warn = _only_warn.get()
    if system.needs_operating_point or (allow_unstable and not only_warn):
        return
    description = _describe_instability(system)
    if not description:
        return
    if not only_warn:
        raise FeedbackError(
            description
            + " "
            + tr(
                "Check the signs of the feedback, and the gains. To watch the signals grow, pass "
                "allow_unstable=True."
            )
        )
    warnings.warn(description, stacklevel=3)


def finite_order_equivalent(path: SignalPath) -> tuple[SignalPath, bool]:
    """Return a path of states alone that is stable just if this one is, and whether that is certain."""
    if path.sampled_nodes:
        return path.discretised(), True
    if not path.total_delay:
        return path, True
    bandwidth = min(_delay_bandwidth(path), 1e4 / path.total_delay)
    longest_delay = max(node.delay for node in path.nodes)
    return path.with_pade(bandwidth), pade_order(bandwidth * longest_delay) <= MAX_PADE_ORDER


def poles(path: SignalPath) -> Complexes:
    """Return the poles of a path of states alone, in 1/s and smallest first."""
    values = np.linalg.eigvals(path.matrix[:-1, :-1]).astype(complex)
    if path.period:
        values = np.log(np.where(values == 0, 1e-300, values)) / path.period
    return values[np.argsort(abs(values))]


def _delay_bandwidth(path: SignalPath) -> float:
    """Find the frequency in rad/s above which the gain round the delays stays under 0.7.

    It is infinite if that gain does not fall below 1.
    """
    delays = [index for index, node in enumerate(path.nodes) if node.delay]
    states = [index for index, node in enumerate(path.nodes) if not node.delay]
    roots = np.linalg.eigvals(path.matrix[np.ix_(states, states)]).astype(complex)
    highest = max(300 / path.total_delay, 2 * abs(roots.imag).max(initial=0))
    omega = frequency_grid(1 / path.total_delay, highest, roots)
    gains = abs(path.transfer_matrix(np.asarray((1e-7 + 1j) * omega, np.complex128), delays))
    spectral_radius = gains[:, 0, 0] if len(delays) == 1 else abs(np.linalg.eigvals(gains)).max(axis=1)
    final_radius = spectral_radius[-1]
    if final_radius >= 1:
        return math.inf
    # With direct feedthrough round a delay, the gain may never fall to 0.7.
    threshold = (1 + final_radius) / 2 if final_radius > 0.7 else 0.7
    (strong,) = (spectral_radius > threshold).nonzero()
    return float(omega[strong[-1] + 1 if len(strong) else 0])


def _may_grow(eigenvalues: NDArray[np.inexact]) -> bool:
    return len(eigenvalues) > 0 and bool(eigenvalues.real.max() > 1e-12 * abs(eigenvalues).max())


def _describe_instability(system: System) -> str:
    """Say in a sentence how fast the most unstable pole grows, and what it moves. It is empty for a stable model."""
    equations = system.equations({})
    if not equations.ports and not _may_grow(
        np.linalg.eigvals(equations.rates[:, : system.layout.state_count])
    ):
        return ""
    try:
        path = whole_model(system.layout, equations)
        equivalent, _ = finite_order_equivalent(path)
    except InputError:  # the model cannot be analysed, perhaps for its several periods, so the run must show
        return ""
    unstable = _unstable_poles(path, poles(equivalent))
    if not len(unstable):
        return ""

    eigenvalues, shapes = np.linalg.eig(equivalent.matrix[:-1, :-1])
    growth = abs(eigenvalues) if equivalent.period else eigenvalues.real
    shape = abs(shapes[:, growth.argmax()])
    moved = {node.name for node, amplitude in zip(equivalent.nodes, shape, strict=True) if amplitude > 1e-9}
    names = dict.fromkeys(node.name for node in path.nodes if node.name in moved)  # in the model's order
    pole = unstable[unstable.real.argmax()]
    listed, doubling_time = ", ".join(map(repr, names)), math.log(2) / pole.real
    if abs(pole.imag) > pole.real / 100:
        return tr(
            "The model is unstable: an oscillation of {names} at {frequency:.3g} Hz doubles its "
            "amplitude every {time:.3g} s.",
            names=listed,
            time=doubling_time,
            frequency=abs(pole.imag) / math.tau,
        )
    return tr(
        "The model is unstable: any disturbance of {names} doubles every {time:.3g} s.",
        names=listed,
        time=doubling_time,
    )


def _unstable_poles(path: SignalPath, all_poles: Complexes) -> Complexes:
    """Select the poles that are in the right half-plane by more than rounding can explain."""
    if not _may_grow(all_poles):
        return all_poles[:0]
    # Rounding splits a repeated pole at the origin widely. In a small model, those poles can be counted exactly.
    approximation = path.low_frequency_equivalent()
    relative_noise = 1e-7
    if len(approximation.nodes) <= MAX_ORDER:
        _, denominator = transfer_polynomials(approximation.matrix)
        all_poles = all_poles[roots_at_origin(denominator) :]
        relative_noise = 1e-12
    noise = 1e-7 * abs(all_poles) + relative_noise * abs(all_poles).max(initial=0)
    return np.asarray(all_poles[all_poles.real > noise])
