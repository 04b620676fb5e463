"""Quadrature rules, against integrals in closed form."""

import numpy as np
import pytest
from scipy.special import beta

from modalife.elements.quadrature import gauss_jacobi


@pytest.mark.parametrize("power", [0, 1, 2])
@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_gauss_jacobi_is_exact_to_its_degree(count, power):
    (points, weights), degrees = gauss_jacobi(count, power), np.arange(2 * count)
    found = weights @ ((1 + points[:, None]) / 2) ** degrees
    assert found == pytest.approx(2 ** (power + 1) * beta(degrees + 1, power + 1), abs=1e-14)
