from pytest import approx

from drivelab.mechanics.two_mass import TwoMass


def test_the_published_extrema_are_in_rad_per_s():
    assert TwoMass(5.8, 36.8, 1e6, 100).extrema() == approx([164.84, 446.82], abs=0.006)


def test_heavy_damping_leaves_no_extrema():
    assert TwoMass(5.8, 36.8, 1e6, 1e5).extrema() == []
