"""Crack growth by linear elastic fracture mechanics, under a duty cycle that repeats until the part breaks.

The cycles are spread evenly over the duty cycle. So their order has no effect, and an overload retards nothing.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .crack_shapes import CrackShape
from .damage import LONGEST_LIFE_S
from .moments import Array
from .rainflow import CountedCycles

__all__ = ["GrowthLaw", "grow_crack"]

INCH_M, KSI_MPA = 0.0254, 6.894757293168361
RATE_UNITS = {"m/cycle": 1.0, "mm/cycle": 1e-3, "in/cycle": INCH_M}
INTENSITY_UNITS = {"MPa sqrt(m)": 1.0, "MPa sqrt(mm)": math.sqrt(1e-3), "ksi sqrt(in)": KSI_MPA * math.sqrt(INCH_M)}
"""Each in m/cycle, and in MPa sqrt(m)."""

USUAL_RATES_M = (2e-10, 3e-6)
"""Generous bounds on the growth of a structural metal in one cycle of 10 MPa sqrt(m)."""
INTERVALS, POINTS_KEPT = 20_000, 200
WITHOUT_END = 1e12
"""As a multiple of the initial size."""

Ending = Literal["toughness", "final size", "geometry", "threshold"]


@dataclass(frozen=True, kw_only=True)
class GrowthLaw:
    """da/dN = coefficient dK^exponent. The coefficient's unit depends on the exponent, so both units are named."""

    coefficient: float
    exponent: float
    rate_unit: str
    intensity_unit: str
    toughness: float
    threshold: float = 0.0
    """Both in `intensity_unit`. A cycle whose dK is no more than the threshold does nothing."""
    walker_exponent: float | None = None
    """g in dK = Kmax (1 - R)^g, with R no less than 0; the other constants are then for R = 0. None is Paris' law."""
    tension_only: bool = False
    """Whether Paris' law leaves out the compressive part of a cycle, as Walker's always does."""

    def __post_init__(self) -> None:
        for name, known in (("rate_unit", RATE_UNITS), ("intensity_unit", INTENSITY_UNITS)):
            if getattr(self, name) not in known:
                raise ValueError(f"a growth law's {name} is one of {', '.join(known)}, not {getattr(self, name)!r}")
        for name in ("coefficient", "exponent", "toughness"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"a growth law's {name} must be a number above zero, not {getattr(self, name):g}")
        if self.exponent > 20:
            raise ValueError(f"a growth law's exponent is at most 20, and usually 2 to 5, not {self.exponent:g}")
        if not 0 <= self.threshold < self.toughness:
            raise ValueError(f"a growth law's threshold is from zero to below the toughness, not {self.threshold:g}")
        if self.walker_exponent is not None and not 0 <= self.walker_exponent <= 1:
            raise ValueError(f"Walker's exponent is from 0 to 1, such as 0.5, and not {self.walker_exponent:g}")

    @property
    def doubt(self) -> str:
        """Why the units may be wrong, or nothing."""
        intensity = 10 / INTENSITY_UNITS[self.intensity_unit]
        rate_m = self.coefficient * RATE_UNITS[self.rate_unit] * intensity**self.exponent
        if USUAL_RATES_M[0] <= rate_m <= USUAL_RATES_M[1]:
            return ""
        return (
            f"The growth law gives {rate_m:.2g} m a cycle at 10 MPa sqrt(m), where steel has about 1e-8 and aluminium "
            f"2e-7. Check that its coefficient is for {self.rate_unit} and {self.intensity_unit}."
        )

    def driving_range(self, cycles: CountedCycles) -> Array:
        """The stress range that gives each cycle's dK."""
        if self.walker_exponent is None and not self.tension_only:
            return cycles.stress_range
        highest = np.maximum(cycles.mean + cycles.stress_range / 2, 0.0)
        tensile = np.minimum(cycles.stress_range, highest)
        power = 1.0 if self.walker_exponent is None else self.walker_exponent
        return np.where(tensile > 0, tensile**power * highest ** (1 - power), 0.0)


@dataclass(frozen=True, eq=False)
class CrackGrowth:
    time_s: Array
    size: Array
    life_s: float
    """To the critical size. 0 if the crack is critical from the start, and 1e20 if it stops."""
    critical_size: float
    """At which the life ends, or would end. No less than the initial size."""
    peak_stress: float
    """That the toughness is set against."""
    ending: Ending
    """"geometry" is the end of the geometry factor's range. With "threshold", the crack stops or never grows."""


def _sum_above(levels: Array, weights: Array, limits: Array, side: Literal["left", "right"]) -> Array:
    """For each limit, the sum of the weights whose level is above it; with "left", at or above it."""
    order = np.argsort(levels)
    totals = np.append(np.cumsum(weights[order][::-1])[::-1], 0.0)
    return totals[np.searchsorted(levels[order], limits, side)]


def _peak_stress(cycles: CountedCycles) -> float:
    """The highest that half a cycle reaches in each duty cycle. A random stress has no highest of all."""
    peaks = cycles.mean + cycles.stress_range / 2
    reached = _sum_above(peaks, cycles.count, peaks, "left") >= min(0.5, cycles.count.sum() / 2)
    return float(peaks[reached].max(initial=0.0))


def _check(cycles: CountedCycles, shape: CrackShape, initial: float, final: float | None, **positive: float) -> None:
    for name, value in {"initial size": initial, **positive}.items():
        if not 0 < value < math.inf:
            raise ValueError(f"crack growth needs a number above zero as its {name}, not {value:g}")
    if not shape.smallest <= initial < shape.largest:
        raise ValueError(
            f"the crack's initial size {initial:g} is outside the range of its geometry factor, "
            f"{shape.smallest:g} to {shape.largest:g}"
        )
    if final is not None and not final > initial:
        raise ValueError(f"the crack's final size {final:g} must be above its initial size {initial:g}")
    columns = np.array([cycles.stress_range, cycles.count, cycles.mean])
    if not (np.isfinite(columns).all() and np.all(columns[:2] >= 0)):
        raise ValueError("cycles must be finite, and their ranges and counts not negative")


def grow_crack(
    cycles: CountedCycles,
    duration_s: float,
    law: GrowthLaw,
    shape: CrackShape,
    initial_size: float,
    *,
    megapascal: float,
    metre: float,
    final_size: float | None = None,
) -> CrackGrowth:
    """Under `cycles` in every `duration_s`. `megapascal` and `metre` are 1 MPa and 1 m in the caller's units."""
    _check(cycles, shape, initial_size, final_size, duration=duration_s, megapascal=megapascal, metre=metre)

    def intensity(size: Array) -> Array:
        """K in the law's unit, from one unit of the caller's stress."""
        return shape.factor(size) * np.sqrt(np.pi * size / metre) / (megapascal * INTENSITY_UNITS[law.intensity_unit])

    limits: dict[Ending, float] = {"final size": final_size or math.inf, "geometry": shape.largest}
    ending = min(limits, key=limits.__getitem__)
    low, critical, peak = initial_size, min(limits[ending], WITHOUT_END * initial_size), _peak_stress(cycles)
    for _ in range(3):  # K need not rise steadily, so look along it, and then ever more closely
        sizes = np.geomspace(low, critical, INTERVALS)
        if len(broken := np.flatnonzero(peak * intensity(sizes) >= law.toughness)):
            low, critical, ending = sizes[max(broken[0] - 1, 0)], float(sizes[broken[0]]), "toughness"
    if critical <= initial_size:
        return CrackGrowth(np.zeros(1), np.array([initial_size]), 0.0, initial_size, peak, ending)

    sizes = np.geomspace(initial_size, critical, INTERVALS + 1)
    middles, ranges = np.sqrt(sizes[:-1] * sizes[1:]), law.driving_range(cycles)
    unit_intensity, scale = intensity(middles), float(ranges.max(initial=0.0)) or 1.0
    weights = cycles.count / duration_s * (ranges / scale) ** law.exponent
    driving = _sum_above(ranges, weights, law.threshold / unit_intensity, "right")
    speed = law.coefficient * RATE_UNITS[law.rate_unit] * metre * (scale * unit_intensity) ** law.exponent * driving
    with np.errstate(divide="ignore", over="ignore"):
        spans_s = np.minimum(middles * np.diff(np.log(sizes)) / speed, LONGEST_LIFE_S)
    time_s = np.append(0.0, np.cumsum(spans_s))
    last = int(np.searchsorted(time_s, LONGEST_LIFE_S)) - 1

    # Over many duty cycles, a random stress brings a higher peak than it does in one.
    peaks = cycles.mean + cycles.stress_range / 2
    breaking_hz = _sum_above(peaks, cycles.count / duration_s, law.toughness / unit_intensity, "left")
    if (first := int(np.searchsorted(np.cumsum(breaking_hz * spans_s), 0.5))) < last:
        last, ending, peak = first, "toughness", law.toughness / float(unit_intensity[first])
        critical = float(sizes[first])
    elif last < INTERVALS:
        ending = "threshold"
    elif critical == WITHOUT_END * initial_size:
        raise ValueError("the stress is never tensile, so no crack is critical. Give a final size, or a width")
    kept = np.unique(np.linspace(0, last, POINTS_KEPT + 1).round().astype(int))
    life_s = LONGEST_LIFE_S if ending == "threshold" else float(time_s[last])
    return CrackGrowth(time_s[kept], sizes[kept], life_s, critical, peak, ending)
