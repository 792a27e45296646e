"""Each mistake in a model gets a message that names the block."""

import numpy as np
import pytest

from drivelab import InputError
from drivelab.simulation import Chirp, Diagram, Network, Pulse, Sampled, Sine, Square, Step
from tests.simulation.models import diagram, network


def wire(kind, *calls):
    model = kind()
    for method, *arguments in calls:
        getattr(model, method)(*arguments)
    return model


U, MASS = ("source", "u", 1), ("inertia", "a", 1)


@pytest.mark.parametrize(
    ("kind", "calls", "message"),
    [
        (Diagram, [], "empty"),
        (Diagram, [U, ("gain", "g", "U", 2)], "'g' is not connected.*Did you mean 'u'"),
        (Diagram, [U, ("sum", "e", "u", "+g"), ("gain", "g", "e", 1)], "algebraic loop .*'g'.* no solution"),
        (Diagram, [U, ("sum", "e", "u", "+g"), ("transfer", "g", "e", [1, 1], [1, 2])], "algebraic loop"),
        (Diagram, [U, ("sum", "e", "u", "-g"), ("function", "g", abs, "e")], "algebraic loop through 'g'"),
        (Diagram, [U, ("sum", "e", "u", "-g"), ("sample", "g", "e", 0.1)], "samples of 'g'.*one period"),
        (
            Diagram,
            [U, ("function", "f", lambda u: 1 / (u - 1), "u")],
            "u = 1, the block 'f' fails with ZeroDiv",
        ),
        (Diagram, [U, ("function", "f", lambda u: np.sqrt(-u), "u")], "'f' must give one finite real number"),
        (Diagram, [U, ("function", "f", lambda u: (-u) ** 0.5, "u")], "'f' must give one finite real number"),
        (Diagram, [U, ("function", "f", lambda u: [u, u], "u")], "'f' must give one"),
        (Diagram, [U, ("function", "f", lambda u: None, "u")], "'f' must give one"),
        (Diagram, [U, ("function", "f", lambda a, b: a, "u")], "'f' fails with TypeError"),
        (Diagram, [U, ("function", "f", "u", abs)], "'f' needs a function"),
        (Diagram, [("integrator", "x", "f", 2), ("product", "f", "x", "x")], "'f'.*without bound"),
        (
            Diagram,
            [("integrator", "x", "f", 0.5), ("function", "f", lambda x: -np.sign(x), "x")],
            "'f'.*relay",
        ),
        (Diagram, [("integrator", "x", "r", 0.5), ("relay", "r", "x", 0, 0, 1, -1)], "'r' switches.*apart"),
        (Diagram, [U, ("product", "p", "u")], "'p' needs two"),
        (Diagram, [U, ("gain", "a", "u", 1e300), ("gain", "b", "a", 1e300)], "of 'b' are too large"),
        (
            Network,
            [("inertia", "a", 1e-300), ("spring", "s", "a", "ground", 1e300)],
            "of 'a' are too large",
        ),
        (Diagram, [U, ("relay", "r", "u", 1, -1)], "'r' must switch off"),
        (Diagram, [U, ("table", "t", "u", [0, 2, 1], [1, 2, 3])], "x of 't' must rise"),
        (Diagram, [U, ("table", "t", "u", [0, 1], [1])], "'t' needs as many"),
        (Diagram, [U, ("delay", "d", "u", -1)], "time of 'd'"),
        (Diagram, [U, ("delay", "d", "u", 1e-9)], "'d' is so short"),
        (Diagram, [U, ("sample", "s", "u", 1e-9)], "'s' samples so often"),
        (Diagram, [U, ("discrete", "z", "u", [1, 0], [1], 0.1)], "'z' is improper"),
        (Diagram, [U, ("discrete", "z", "u", [1], [1, -9], 1e-3)], "unstable.*'z'"),
        (Diagram, [U, ("quantiser", "q", "u", 0)], "step of 'q'"),
        (
            Diagram,
            [U, ("integrator", "x", "q"), ("integrator", "t", "u"), ("quantiser", "q", "t", 1e-9)],
            "'q' steps",
        ),
        (Diagram, [U, ("integrator", "x", "u", 5, -1, 1)], "limits of 'x'"),
        (Diagram, [U, ("saturation", "s", "u", np.inf, np.inf)], "`low` of 's'"),
        (Diagram, [U, ("pid", "c", "u", 0, 0, 1)], "'c' needs a time in seconds for `lag`"),
        (Diagram, [U, ("plant", "p", Diagram())], "'p' needs a Network"),
        (
            Diagram,
            [U, ("plant", "p", network(1)), ("gain", "g", "p.W1", 1)],
            "'g' is not.*Did you mean 'p.w1'",
        ),
        (Diagram, [U, ("plant", "p", network(1)), ("gain", "p.w1", "u", 1)], "Both 'p' and 'p.w1'"),
        (Network, [MASS, ("clutch", "c", "a", "b", 1)], "'c' is not connected"),
        (Network, [MASS, ("clutch", "c", "a", "ground", 1, 0.5)], "breakaway of 'c'"),
        (Network, [MASS, ("inertia", "b", 1), ("gear", "g", "a", "b", 2, 90)], "'g' is above 1"),
        (
            Network,
            [MASS, ("inertia", "b", 1), ("gear", "g", "a", "b", 2, 0.9), ("gear", "h", "a", "b", 2)],
            "'g'.*ring",
        ),
        (Network, [MASS, ("speed", "n", "a", 1), ("speed", "m", "a", 2)], "'n' and 'm' turn one"),
        (Diagram, [U, ("gain", "u", "u", 2)], "'u' is taken"),
        (Diagram, [U, ("transfer", "PD", "u", [1, 1], [0, 1])], "'PD' is improper"),
        (Diagram, [U, ("transfer", "f", "u", [1], [0])], "denominator of 'f'"),
        (Diagram, [U, ("gain", "g", 2, "u")], "'g'"),
        (Diagram, [U, ("gain", "g", "u", ...)], "factor of 'g'"),
        (Diagram, [U, ("states", "s", "u", [[1, 2]], [1], [1])], "matrices of 's' do not agree"),
        (Diagram, [U, ("saturation", "s", "u", 1, -1)], "'s'"),
        (Diagram, [("source", "u", abs)], "'u' needs a number"),
        (Diagram, [U, ("friction", "f", "u", 1)], "'f' needs the speed"),
        (
            Diagram,
            [U, ("sum", "e", "u", "+f"), ("integrator", "w", "e"), ("friction", "f", "w", 1)],
            "'f' must oppose",
        ),
        (
            Diagram,
            [U, ("sum", "e", "u", "+w"), ("integrator", "w", "e")],
            "unstable: any disturbance of 'w' doubles every 0.693",
        ),
        (Network, [MASS, ("spring", "s", "a", "b", 1)], "'s' is not connected"),
        (Network, [MASS, ("spring", "s", "a", "a", 1)], "'s' joins 'a' to itself"),
        (Network, [MASS, ("spring", "s", "a", "ground", -1)], "stiffness of 's'"),
        (Network, [("inertia", "a", 0)], "'a' has no inertia"),
        (Network, [("inertia", "a", float("nan"))], "J of 'a'"),
        (
            Network,
            [MASS, ("inertia", "b", 1), ("gear", "g", "a", "b", 2), ("gear", "h", "a", "b", 3)],
            "'h' closes",
        ),
    ],
)
def test_mistake_is_named(kind, calls, message):
    with pytest.raises(InputError, match=message):
        wire(kind, *calls).simulate(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: network(1).simulate(1, 10**10), "memory"),
        (lambda: network(1, b=0).simulate(1e9), "moves so fast.*Keep the duration under"),
        (lambda: network(Square(1, 1e9)).simulate(1), "edges"),
        (lambda: network(1).simulate(-1), "duration"),
        (lambda: network(1).simulate(1, 1), "points"),
        (lambda: network(1).simulate(1, sources={"m": 1}), "Did you mean 'M'"),
        (lambda: network(1).simulate(1)["W1"], "Did you mean 'w1'"),
        (lambda: diagram(1).bode("w1", "M"), "no source 'w1'"),
        (lambda: diagram(1).transfer_function("M", "load"), "no effect"),
        (lambda: diagram(Step(1), b=-1e4, friction=0).simulate(9, allow_unstable=True), "unstable"),
        (
            lambda: wire(
                Diagram, U, ("integrator", "x", "u"), ("transfer", "y", "u", [1], [1, -99])
            ).simulate(9, allow_unstable=True),
            "'y' grows",
        ),
        (lambda: Sine(1, 0), "hz"),
        (lambda: Pulse(1, 50, period=1), "width"),
        (lambda: Step(1) + "u", "needs a number"),
        (
            lambda: Diagram().plant("p", network(1), m="u"),
            "'p' cannot be driven through this input.*Did you mean 'M'",
        ),
        (lambda: Chirp(1, 1, 2, 0), "duration"),
        (lambda: Sampled([1, 0], [1, 2]), "rise"),
    ],
)
def test_bad_request_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("method", ["none", "clamping", "False", 0.1])
def test_anti_windup_is_not_switched_on_by_a_word_or_a_time(method):
    with pytest.raises(InputError, match="anti_windup of 'PI' must be True or False"):
        Diagram().pid("PI", "error", 1, 1, high=2, anti_windup=method)


@pytest.mark.parametrize("divisor", [0, Step(1), "2", np.nan])
def test_a_signal_divides_only_by_a_number(divisor):
    with pytest.raises(InputError, match="divi"):
        Step(1) / divisor


def test_a_signals_name_as_a_networks_source_points_to_plant():
    with pytest.raises(InputError, match=r"'M' needs a number.*'PI'.*plant"):
        Network().torque("M", "a", "PI")
