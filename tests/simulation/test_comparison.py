from drivelab.simulation.comparison import difference
from tests.simulation.models import network


def test_an_inertia_too_many_is_named():
    model = network(20)
    model.inertia("w3", 1)
    clause = difference(model, network(20)).clause
    assert clause == "`w3` brings in an inertia that the drive does not have there"
