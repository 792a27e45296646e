"""The worked example of lab 4, wired both ways."""

from drivelab.simulation import Diagram, Network, Step

J1, J2, K, B = 5.8, 36.8, 1e6, 100


def diagram(torque=None, load=10, friction=2, b=B):
    """Without a `torque`, the signal "M" is left for the caller to add."""
    model = Diagram()
    if torque is not None:
        model.source("M", torque)
    model.sum("net1", "+M", "-shaft", "-friction")
    model.gain("a1", "net1", 1 / J1)
    model.integrator("w1", "a1")
    model.friction("friction", "w1", friction)
    model.sum("slip", "+w1", "-w2")
    model.gain("rate", "slip", K)
    model.integrator("Ms", "rate")
    model.gain("damper", "slip", b)
    model.sum("shaft", "+Ms", "+damper")
    model.source("load", Step(load))
    model.sum("net2", "+shaft", "-load")
    model.gain("a2", "net2", 1 / J2)
    model.integrator("w2", "a2")
    return model


def network(torque, load=10, friction=2, b=B):
    model = Network()
    model.inertia("w1", J1)
    model.inertia("w2", J2)
    model.spring("Ms", "w1", "w2", K)
    model.damper("damper", "w1", "w2", b)
    model.friction("friction", "w1", friction)
    model.torque("M", "w1", torque)
    model.torque("load", "w2", Step(-load))
    return model


def speed_loop(limit=300, **options):
    model = diagram(**options)
    model.source("wanted", Step(1))
    model.sum("error", "+wanted", "-w1")
    model.transfer("PI", "error", [800, 4000], [1, 0])
    model.saturation("M", "PI", -limit, limit)
    return model
