"""The referee of the spectral methods: the rainflow damage of Gaussian histories that have the same PSD."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .curves import SNCurve
from .damage import spectral_damage
from .histories import rainflow_damage
from .moments import Array, SpectralMoments
from .rainflow import residue_of
from .synthesis import MOST_VALUES, Synthesiser, line_moments, power_below, psd_matrix

__all__ = ["cross_check"]

CONFIDENCE = 0.95
CLIPPING = 0.002
"""The share of the damage that may be lost because samples miss the tops of the peaks."""
FEWEST_STEPS, FEWEST_REALISATIONS = 2**17, 64
SLOW_CYCLES, SLOW_SHARE = 20, 0.02
"""A history is so long that only this share of its variance has fewer than this many cycles in it."""


@dataclass(frozen=True)
class CrossCheck:
    damage_rate: float
    """Rainflow damage a second."""
    low: float
    high: float
    """Its 95 % confidence interval. The top allows for `CLIPPING` as well."""
    realisations: int
    duration_s: float
    """Of all of them together."""
    samples_per_second: float


def effective_slope(moments: SpectralMoments, curve: SNCurve) -> float:
    """The power of the stress that the damage follows, from 3 to 20. A cut-off makes it steeper than the curve."""
    weaker, given = (float(spectral_damage(moments, curve.scaled(k), 1.0, "hancock")) for k in (1 / 1.01, 1.0))
    return float(np.clip(math.log(weaker / given, 1.01), 3, 20)) if 0 < given <= weaker < math.inf else 20.0


def sampling_rate(moments: SpectralMoments, top_hz: float, slope: float) -> float:
    """With n samples a cycle, a peak is missed by (pi/n)^2/6 on average, and the damage by `slope` times that.

    In a broad band, the peaks are as sharp as those of a sine at (m4/m0)^(1/4) Hz.
    """
    per_cycle = math.pi * math.sqrt(slope / (6 * CLIPPING))
    return max(per_cycle * float(moments[4] / moments[0]) ** 0.25, 16 * float(moments.peak_hz), 2.5 * top_hz)


def _steps(frequency: Array, matrix: Array, rate: float) -> int:
    """Of one history."""
    choices = FEWEST_STEPS * 2 ** np.arange(7)
    choices = choices[choices * matrix.shape[1] <= MOST_VALUES]
    limits_hz = np.append(SLOW_CYCLES * rate / choices, frequency[-1])
    power = np.trace(power_below(frequency, matrix, limits_hz), axis1=1, axis2=2).real
    if not len(enough := choices[power[:-1] <= SLOW_SHARE * power[-1]]):
        raise ValueError(
            f"this PSD is too wide to synthesise: it needs {rate:.3g} samples a second, and has power below "
            f"{limits_hz.min():.3g} Hz. Narrow its band"
        )
    return int(enough[0])


def mean_and_margin(values: Array, control: Array) -> tuple[float, float]:
    """The expected value and the half-width of its interval, helped by a `control` whose expected value is zero.

    A straight line through the pairs is read at zero. That takes out the luck that the two have in common.
    """
    offsets = control - control.mean()
    weights = 1 / len(values) - control.mean() * offsets / (offsets @ offsets)
    residuals = values - values.mean() - offsets * (offsets @ values) / (offsets @ offsets)
    leverage = 1 / len(values) + offsets**2 / (offsets @ offsets)
    error = np.linalg.norm(weights * residuals / (1 - leverage))  # a larger value scatters more, so none are pooled
    return float(weights @ values), float(stdtrit(len(values) - 2, (1 + CONFIDENCE) / 2) * error)


class LongRecord:
    """Periodic histories joined into one, of which only the residue is kept.

    In a broad band, a rare peak pairs with an equally rare valley, however far away. Histories that were counted each
    by itself would lack those cycles: 9 % of the damage, for a thousand cycles of white noise at a slope of 12.
    """

    def __init__(self, curve: SNCurve) -> None:
        self.curve, self.residue = curve, np.empty(0)

    def _damage(self, stress: Array) -> float:
        return float(rainflow_damage([stress], 1.0, self.curve, residue="closed").damage[0]) if len(stress) else 0.0

    def extend(self, period: Array) -> float:
        """The damage that one more history adds. It starts where it rises through its mean, so that nothing jumps."""
        above = period >= period.mean()
        start = int(np.argmax(above[1:] & ~above[:-1])) + 1
        joined = np.concatenate([self.residue, period[start:], period[:start]])
        added = self._damage(joined) - self._damage(self.residue)
        self.residue = residue_of(joined)
        return added


def cross_check(
    frequency_hz: ArrayLike,
    psd: ArrayLike,
    curve: SNCurve,
    *,
    seed: int = 0,
    measure: Callable[[Array], Array] | None = None,
    tolerance: float = 0.02,
    most_samples: float = 2e8,
) -> CrossCheck:
    """Count independent histories until the interval is within `tolerance`, or `most_samples` are spent.

    A PSD matrix (F, k, k) of stress components needs a `measure`, which makes one stress (steps,) of (k, steps).

    Damage comes from a few large peaks, and so scatters widely. But the mean of |stress|^slope scatters with it, and
    for a Gaussian stress its expected value is known exactly, whatever the spectrum. It serves as the control.
    """
    frequency, matrix = psd_matrix(frequency_hz, psd)
    if measure is None and matrix.shape[1] > 1:
        raise ValueError("a PSD matrix needs a measure that turns its channels into one stress")
    if not (tolerance > 0 and 0 < most_samples < math.inf):
        raise ValueError("a cross-check's tolerance and its most samples must be numbers above zero")
    moments = line_moments(frequency, matrix)
    if moments.rms == 0:
        return CrossCheck(0.0, 0.0, 0.0, 0, 0.0, 0.0)
    slope = effective_slope(moments, curve)
    rate = sampling_rate(moments, frequency[-1], slope)
    steps = _steps(frequency, matrix, rate)
    synthesiser, random = Synthesiser.of(frequency, matrix, 1 / rate, steps), np.random.default_rng(seed)
    variances, directions = np.linalg.eigh(synthesiser.covariance)
    to_unit_normal = directions[:, -1] / math.sqrt(variances[-1])  # of the channels' main pattern
    expected = 2 ** (slope / 2) * math.gamma((slope + 1) / 2) / math.sqrt(math.pi)

    record = LongRecord(curve)

    def realise() -> tuple[float, float]:
        history = synthesiser.draw(random)
        damage = record.extend(history[0] if measure is None else np.asarray(measure(history)))
        return damage * rate / steps, np.mean(np.abs(to_unit_normal @ history[:, ::4]) ** slope) / expected - 1

    most = max(int(most_samples / (steps * matrix.shape[1])), FEWEST_REALISATIONS // 8)
    pairs: list[tuple[float, float]] = []
    while True:
        pairs += [realise() for _ in range(min(max(len(pairs), FEWEST_REALISATIONS), most - len(pairs)))]
        mean, margin = mean_and_margin(*np.array(pairs).T)
        if 0 < margin <= tolerance * mean or len(pairs) == most:
            break
    duration_s = len(pairs) * steps / rate
    if mean == 0:  # no range passed the cut-off: at this confidence, fewer than three are expected to
        margin = -math.log(1 - CONFIDENCE) / float(curve.cycles_to_failure(curve.segments[0].start)) / duration_s
    mean = max(mean, 0.0)
    return CrossCheck(mean, max(mean - margin, 0.0), (mean + margin) * (1 + CLIPPING), len(pairs), duration_s, rate)
