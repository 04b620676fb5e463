"""The sum over r of s_r^T C s_r, for the modal stress terms s_r of many points and a few symmetric matrices C.

That is the sum over i and j of C_ij times P_ij, where P_ij is the sum over r of s_ri s_rj. P is formed once for a
point, so that each further moment or event costs only one more column in a matrix product.
"""

import numpy as np

from ..elements.base import Array
from ..elements.compiling import kernel

POINTS = 32
"""So many are worked on side by side, in the processor's vector units."""
ENTRIES = 512
"""Of P at a time, so that they stay in the cache."""


def pack(matrices: Array) -> Array:
    """Symmetric matrices (K, n, n) as their lower triangles (n (n + 1)/2, K), off-diagonal terms doubled."""
    rows, columns = np.tril_indices(matrices.shape[1])
    return np.ascontiguousarray((matrices[:, rows, columns] * np.where(rows == columns, 1.0, 2.0)).T)


def quadratic_forms(terms: Array, packed: Array) -> Array:
    """(points, K), for `terms` (points, r, n) and K packed matrices."""
    forms = np.zeros((len(terms), packed.shape[1]))
    _add_forms(np.ascontiguousarray(terms), (0,) * terms.shape[1], packed, forms)
    return np.maximum(forms, 0.0, out=forms)


@kernel
def _add_forms(terms: Array, one_per_term: tuple[int, ...], packed: Array, forms: Array) -> None:
    """The length of a tuple is known to the compiler, which so unrolls the sum over the terms."""
    size = terms.shape[2]
    tile, products = np.zeros((size, len(one_per_term), POINTS)), np.empty((ENTRIES, POINTS))
    for first in range(0, len(terms), POINTS):
        count = min(POINTS, len(terms) - first)
        for point in range(count):
            for r in range(len(one_per_term)):
                for i in range(size):
                    tile[i, r, point] = terms[first + point, r, i]
        done = waiting = 0
        for i in range(size):
            for j in range(i + 1):
                for point in range(POINTS):
                    total = 0.0
                    for r in range(len(one_per_term)):
                        total += tile[i, r, point] * tile[j, r, point]
                    products[waiting, point] = total
                waiting += 1
                if waiting == ENTRIES or done + waiting == len(packed):
                    sums = np.dot(products[:waiting].T, packed[done : done + waiting])
                    for point in range(count):
                        for k in range(forms.shape[1]):
                            forms[first + point, k] += sums[point, k]
                    done, waiting = done + waiting, 0
