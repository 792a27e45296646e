import random

import numpy as np
import pytest

from drivelab.graphics import style
from drivelab.graphics.pen import Pen
from drivelab.simulation import Diagram, Network, Step
from drivelab.simulation.drawing.routing import Router
from tests.simulation.models import diagram, network, speed_loop
from tests.views.layout import layout_faults


def branched():
    model = Network()
    for name in "abcde":
        model.inertia(name, 1.5)
    model.spring("shaft", "a", "b", 1e4)
    model.gear("mesh", "b", "c", 3)
    model.backlash("play", "c", "d", 0.01, 1e5)
    model.spring("$branch$", "b", "e", 2e3)
    model.damper("air", "d", "ground", 2)
    model.friction("brake", "missing", 2)
    return model


@pytest.mark.parametrize(
    "model", [diagram(Step(20)), diagram(), speed_loop(), network(1), branched(), Diagram(), Network()]
)
def test_every_name_is_drawn_and_none_overlap(model):
    with style.drawing():
        figure = model._figure()
        figure.canvas.draw()
        assert layout_faults(figure) == []
    text = " ".join(text for pen in figure.findobj(Pen) for text, _ in pen.label_boxes)
    assert all(name in text for name in model._parts)


@pytest.mark.parametrize("seed", range(15))
def test_any_wiring_finds_its_wires(seed, monkeypatch):
    dice, model, paths, route = random.Random(seed), Diagram(), [], Router.route
    names = [f"b{place}" for place in range(9)]
    model.source(names[0], 1)
    for name in names[1:]:
        if dice.random() < 0.4:
            model.sum(name, *dice.sample(names, dice.randint(2, 5)))
        else:
            model.integrator(name, dice.choice(names))
    monkeypatch.setattr(Router, "route", lambda *arguments: paths.append(route(*arguments)) or paths[-1])
    model._figure()
    assert all(abs(np.diff(path, axis=0)).sum(axis=1).max() == 1 for path in paths)
    assert len(paths) == sum(len(block.inputs) for block in model._parts.values())
