"""The matrix exponential against SciPy's, from a zero matrix to a stiff one."""

import numpy as np
import pytest
from scipy.linalg import expm

from drivelab.simulation.solver.propagator import matrix_exponential


@pytest.mark.parametrize("scale", [0, 0.01, 1, 10])
@pytest.mark.parametrize("fastest_decay", [0, 1e4])
def test_it_agrees_with_scipy(scale, fastest_decay):
    exponent = scale * np.random.default_rng(1).normal(size=(13, 13))
    exponent[0, 0] -= fastest_decay
    expected = expm(exponent)
    assert matrix_exponential(exponent) == pytest.approx(expected, abs=1e-10 * abs(expected).max())
