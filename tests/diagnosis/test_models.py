"""Which block or part of a student's model differs, with or without a shell."""

import pytest

import drivelab
from drivelab.simulation import Diagram, Network, Step
from drivelab.simulation.comparison import difference

DIAGRAM = [
    ("source", "F", 5),
    ("sum", "net", "+F", "-spring", "-drag"),
    ("gain", "a", "net", 1 / 4),
    ("integrator", "v", "a"),
    ("integrator", "x", "v"),
    ("gain", "spring", "x", 30),
    ("friction", "drag", "v", 2),
]
NETWORK = [
    ("inertia", "w1", 2),
    ("inertia", "w2", 3),
    ("spring", "shaft", "w1", "w2", 100),
    ("damper", "loss", "w1", "w2", 1),
    ("torque", "M", "w1", Step(5)),
]


def built(kind, calls, *changes):
    model = kind()
    for method, *arguments in {call[1]: call for call in [*calls, *changes]}.values():
        if method:
            getattr(model, method)(*arguments)
    return model


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ([("gain", "a", "net", 4)], "The block `a` has the wrong value."),
        ([("sum", "net", "+F", "-spring", "+drag")], "A sign is wrong in the block `net`."),
        ([("gain", "spring", "v", 30)], "The block `spring` takes the wrong input."),
        ([("friction", "drag", "x", 2)], "The block `drag` takes the wrong input."),
        ([("sum", "net", "+F", "-spring")], "The block `net` lacks an input."),
        ([("source", "F", Step(5, at=0.2))], "The block `F` has the wrong value."),
        ([("integrator", "x", "v", 1)], "The block `x` has the wrong initial value."),
        (
            [("gain", "a", "net", 4), ("gain", "spring", "x", 3)],
            "The blocks that lead to `v` do not represent its equation.",
        ),
    ],
)
def test_a_diagram(changes, note):
    assert difference(built(Diagram, DIAGRAM, *changes), built(Diagram, DIAGRAM)).note == note


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (("inertia", "w2", 2), "In the part `w2`, one value is wrong: moment of inertia."),
        (("damper", "loss", "w1", "ground", 1), "The part `loss` is attached in the wrong place."),
        (("torque", "M", "w1", -5), "The part `M` acts in the wrong direction."),
        (("", "loss"), "Something is missing between `w1` and `w2`: damping."),
        (
            ("friction", "more", "w2", 1),
            "The part `more` adds something that the drive does not have there: dry friction.",
        ),
    ],
)
def test_a_network(change, note):
    assert difference(built(Network, NETWORK, change), built(Network, NETWORK)).note == note


def test_another_way_to_build_the_same_model_is_no_difference():
    merged = built(Diagram, DIAGRAM, ("", "a"), ("transfer", "v", "net", [1], [4, 0]))
    assert difference(merged, built(Diagram, DIAGRAM)) is None
    split = built(Network, NETWORK, ("spring", "shaft", "w2", "w1", 60), ("spring", "second", "w1", "w2", 40))
    assert difference(split, built(Network, NETWORK)) is None


def test_outside_a_shell_too():
    lab = drivelab.open_lab("two-mass")
    given = lab.given
    parts = [
        ("inertia", "w1", given.J1),
        ("inertia", "w2", given.J2),
        ("spring", "Ms", "w1", "w2", given.K / 3),
        ("damper", "b", "w1", "w2", given.b),
        ("friction", "f", "w1", given.M_friction),
        ("torque", "M", "w1", given.M),
        ("torque", "load", "w2", -given.M_load),
    ]
    mark = lab.answer("network", built(Network, parts))
    assert mark.slip == "model-part" and "`Ms`, one value is wrong: stiffness" in mark.message


@pytest.mark.filterwarnings("error")
def test_numbers_that_overflow_give_no_warning():
    huge = built(Diagram, DIAGRAM, ("gain", "a", "net", 1e200), ("gain", "spring", "x", 1e200))
    assert difference(huge, built(Diagram, DIAGRAM)).names
