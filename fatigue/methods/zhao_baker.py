"""Zhao and Baker's mixture of a Weibull and a Rayleigh distribution."""

import numpy as np
import scipy  # which loads scipy.special only if it is used

from ..distributions import Cycles, rayleigh
from ..moments import SpectralMoments


def rainflow_cycles(moments: SpectralMoments) -> list[Cycles]:
    """Below an irregularity of about 0.13 the weight would pass 1 and make the damage negative. It is held at 1."""
    g = moments.irregularity
    c, b = 8 - 7 * g, 1.1 + 9 * np.maximum(g - 0.9, 0)
    weight = np.minimum((1 - g) / (1 - np.sqrt(2 / np.pi) * scipy.special.gamma(1 + 1 / b) * c ** (-1 / b)), 1.0)
    weibull = Cycles(weight * moments.peak_hz, 2 * moments.rms * c ** (-1 / b), b)
    return [weibull, rayleigh((1 - weight) * moments.peak_hz, moments.rms)]
