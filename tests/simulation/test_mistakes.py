"""Each mistake in a model gets a message that names the block."""

import pytest

from drivelab import InputError
from drivelab.simulation import Chirp, Diagram, Network, Sampled, Sine, Square, Step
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
        (Diagram, [U, ("sum", "e", "u", "-g"), ("gain", "g", "e", 2)], "algebraic loop: .*'g'"),
        (Diagram, [U, ("sum", "e", "u", "-g"), ("transfer", "g", "e", [1, 1], [1, 2])], "algebraic loop"),
        (Diagram, [U, ("gain", "u", "u", 2)], "'u' is taken"),
        (Diagram, [U, ("transfer", "PD", "u", [1, 1], [0, 1])], "'PD' is improper"),
        (Diagram, [U, ("transfer", "f", "u", [1], [0])], "denominator of 'f'"),
        (Diagram, [U, ("gain", "g", 2, "u")], "'g'"),
        (Diagram, [U, ("gain", "g", "u", ...)], "factor of 'g'"),
        (Diagram, [U, ("states", "s", "u", [[1, 2]], [1], [1])], "'s' needs"),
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
            "unstable: a motion of 'w' doubles every 0.693",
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
        (lambda: network(1).simulate(1e9), "keep the duration under"),
        (lambda: network(Square(1, 1e9)).simulate(1), "edges"),
        (lambda: network(1).simulate(-1), "duration"),
        (lambda: network(1).simulate(1, 1), "points"),
        (lambda: network(1).simulate(1, sources={"m": 1}), "Did you mean 'M'"),
        (lambda: network(1).simulate(1)["W1"], "Did you mean 'w1'"),
        (lambda: diagram(1).bode("w1", "M"), "no source 'w1'"),
        (lambda: diagram(1).transfer_function("M", "load"), "no effect"),
        (lambda: diagram(Step(1), b=-1e4, friction=0).simulate(9, allow_unstable=True), "unstable"),
        (lambda: Sine(1, 0), "hz"),
        (lambda: Chirp(1, 1, 2, 0), "duration"),
        (lambda: Sampled([0, 0], [1, 2]), "rise"),
    ],
)
def test_bad_request_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
