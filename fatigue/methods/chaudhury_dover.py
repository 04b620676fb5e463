"""Chaudhury and Dover's blend of Gaussian and Rayleigh peaks."""

import numpy as np
import scipy  # which loads scipy.special only if it is used

from ..moments import Array, SpectralMoments


def correction(moments: SpectralMoments, slope: Array) -> Array:
    """The damage over that of a Rayleigh cycle for every peak. The error function in Rice's density is taken as 1/2."""
    gamma_ratio = 1 / scipy.special.poch((slope + 1) / 2, 0.5)  # Gamma((m + 1)/2) / Gamma(1 + m/2)
    return moments.bandwidth ** (slope + 2) * gamma_ratio / (2 * np.sqrt(np.pi)) + 0.75 * moments.irregularity
