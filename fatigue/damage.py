"""From spectral moments to damage and life."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .curves import Segment, SNCurve
from .kernel import miner_sum
from .methods import METHODS
from .moments import ORDERS, Array, SpectralMoments, ratio

LONGEST_LIFE_S = 1e20
LEAST_SLOPE = 1.0
"""A flat piece of a curve has a slope of 0, at which the corrections mean nothing."""


def spectral_damage(moments: SpectralMoments, curve: SNCurve, duration_s: float, method: str = "dirlik") -> Array:
    """Miner's sum at each point of `moments` after `duration_s` of stationary Gaussian stress.

    Its kernel holds no lock, so threads can each take some of the points.
    """
    if method not in METHODS:
        raise ValueError(f"there is no spectral method {method!r}; choose from {', '.join(METHODS)}")
    if not (math.isfinite(duration_s) and duration_s >= 0):
        raise ValueError(f"the duration must be zero or more seconds, not {duration_s:g}")
    found = miner_sum(*_mixture(moments, method), curve.table())
    per_second, slope = (each.reshape(moments.rms.shape) for each in found)
    correction = METHODS[method].correction
    return duration_s * per_second * (correction(moments, np.maximum(slope, LEAST_SLOPE)) if correction else 1.0)


def _mixture(moments: SpectralMoments, method: str) -> tuple[Array, ...]:
    """The method's distributions, as the kernel takes them."""
    mixture, shape = METHODS[method].cycles(moments), moments.rms.shape
    rates, scales, powers = (
        np.array([np.broadcast_to(getattr(cycles, name), shape).ravel() for cycles in mixture], dtype=float)
        for name in ("rate_hz", "scale", "power")
    )
    return rates, scales, powers, np.array([cycles.shape for cycles in mixture])


def moment_orders(methods: Iterable[str], curves: Iterable[SNCurve]) -> tuple[float, ...]:
    """The orders of the spectral moments that these methods need on these curves; 0, 1, 2 and 4 come first."""
    orders, chosen = list(ORDERS), [METHODS[name] for name in methods]
    for curve in curves:
        slopes = np.maximum(curve.table()[:, 3], LEAST_SLOPE)
        orders += [order for method in chosen for order in method.orders(2 / slopes.max(), 2 / slopes.min())]
    return tuple(dict.fromkeys(float(order) for order in orders))


def damage_by_range(moments: SpectralMoments, curve: SNCurve, method: str, edges: Array) -> tuple[Array, Array]:
    """For one point: the cycles and the damage a second from the ranges between each two of the ascending `edges`."""
    counting, mixture = SNCurve((Segment(0.0, 1.0, 1.0, 0.0),)), _mixture(moments, method)
    cycles, damage = (
        -np.diff([miner_sum(*mixture, each.above(edge).table())[0].item() for edge in edges.tolist()])
        for each in (counting, curve)
    )
    uncorrected = miner_sum(*mixture, curve.table())[0]
    return cycles, damage * ratio(spectral_damage(moments, curve, 1.0, method), uncorrected)


def expected_peak(moments: SpectralMoments, duration_s: float) -> Array:
    """The expected largest absolute value of the stress, by Davenport's peak factor on its crossings either way."""
    root = np.sqrt(2 * np.log(np.maximum(2 * moments.zero_crossing_hz * duration_s, np.e)))
    return moments.rms * (root + np.euler_gamma / root)


def life_s(damage: ArrayLike, duration_s: float) -> Array:
    """The time to a Miner's sum of 1, capped at 1e20 s. NaN, for a point that was not assessed, stays NaN."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum(duration_s / np.asarray(damage, dtype=float), LONGEST_LIFE_S)
