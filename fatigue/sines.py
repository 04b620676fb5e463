"""Damage from sines, alone or on top of a random stress. A sine is never treated as noise."""

import numpy as np
import scipy  # which loads scipy.special only if it is used

from .curves import SNCurve
from .moments import Array, SpectralMoments, ratio

ENVELOPE_RULE = np.polynomial.legendre.leggauss(96)
PHASE_POINTS = 61


def sine_damage_rate(amplitudes: Array, frequency_hz: Array, random: SpectralMoments, curve: SNCurve) -> Array:
    """Damage a second (P, stages) from `amplitudes` (P, stages, tones) at `frequency_hz`, plus a random stress.

    A lone sine gives f / N(2 A) exactly. Otherwise there is one cycle for each zero crossing of the sum, and its range
    is twice the envelope, which has Rice's distribution. That is the narrow-band estimate, an upper bound on rainflow
    damage; with no sine it is the method `hancock`.
    """
    power = amplitudes**2 / 2
    squares = (power * frequency_hz**2).sum(axis=2)
    rate = np.sqrt(ratio(random[2][:, None] + squares, random[0][:, None] + power.sum(axis=2)))
    phases, damage = _relative_phases(amplitudes.shape[2]), np.zeros(rate.shape)
    for rows in np.array_split(np.arange(len(rate)), rate.size * len(phases) // 4096 + 1):
        envelopes = np.abs(amplitudes[rows] @ phases.T)
        rms = np.repeat(random.rms[rows], rate.shape[1] * len(phases))
        damage[rows] = _mean_damage(envelopes.ravel(), rms, curve).reshape(envelopes.shape).mean(axis=2)
    return rate * damage


def _relative_phases(tones: int) -> Array:
    """Unit phasors (any, tones) that cover all relative phases evenly: a lattice rule."""
    if tones == 1:
        return np.ones((1, 1))
    count = PHASE_POINTS if tones < 4 else 1021
    steps = np.array([0, *(pow(17 if tones < 4 else 76, k, count) for k in range(tones - 1))])
    return np.exp(2j * np.pi * np.outer(np.arange(count), steps) / count)


def _mean_damage(sine: Array, rms: Array, curve: SNCurve) -> Array:
    """The mean of 1/N over the envelope of a sine plus Gaussian noise."""
    damage = 1 / curve.cycles_to_failure(2 * sine)
    noisy = np.flatnonzero(rms > 1e-8 * sine)
    centre, sigma = (sine[noisy] / rms[noisy])[:, None], rms[noisy, None]
    points, weights = ENVELOPE_RULE
    low, high = np.maximum(centre - 7, 0), centre + 7 + np.sqrt(curve.segments[-1].slope)
    if (cut_off := curve.segments[0].start) > 0:  # start at the jump, which a quadrature rule could not cross
        low = np.maximum(low, cut_off / (2 * sigma))
        high = np.maximum(high, low + 4)
    envelope = low + (high - low) * (points + 1) / 2
    density = envelope * np.exp(-((envelope - centre) ** 2) / 2) * scipy.special.i0e(envelope * centre)
    damage[noisy] = (density * (high - low) / 2 / curve.cycles_to_failure(2 * sigma * envelope)) @ weights
    return damage
