"""Strain-life: the life to a first crack where the metal yields a little in each cycle, from an elastic history.

Neuber's rule finds the local stress and strain on a Ramberg-Osgood cyclic curve. So the yielding must be confined to a
notch, with elastic material around it.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .counting import find_reversals, round_trip
from .histories import HistoryDamage, history_rows
from .hysteresis import CORRECTIONS, Notch, at_the_notch, follow_history, loop_damage_of_rows, loops_of_pass
from .moments import Array
from .rainflow import Residue, one_history, passes

__all__ = ["StrainLife", "count_loops", "hysteresis_path", "strain_life_damage"]

Correction = Literal["none", "morrow", "smith-watson-topper"]

STEPS_ALONG_A_BRANCH = 16


@dataclass(frozen=True)
class StrainLife:
    """Strain amplitude = (strength / young) (2N)^b + ductility (2N)^c, in reversals 2N."""

    young: float
    strength: float
    b: float
    ductility: float
    c: float
    cyclic_strength: float | None = None
    cyclic_exponent: float | None = None
    """K' and n' in strain = s/E + (s/K')^(1/n'). Without them, the cyclic curve is the one that the others imply."""

    def __post_init__(self) -> None:
        for name in ("young", "strength", "ductility", "cyclic_strength"):
            if (value := getattr(self, name)) is not None and not (math.isfinite(value) and value > 0):
                raise ValueError(f"a strain-life curve's {name} must be a number above zero, not {value:g}")
        if not -math.inf < self.c < self.b < 0:
            raise ValueError(
                f"a strain-life curve has c < b < 0, such as -0.6 and -0.09, not c = {self.c:g} and b = {self.b:g}"
            )
        if (self.cyclic_strength is None) != (self.cyclic_exponent is None):
            raise ValueError("a cyclic curve needs both cyclic_strength and cyclic_exponent, or neither")
        if self.cyclic_exponent is not None and not 0 < self.cyclic_exponent < 1:
            raise ValueError(f"cyclic_exponent is n', between 0 and 1, such as 0.15, and not {self.cyclic_exponent:g}")

    @property
    def cyclic_curve(self) -> tuple[float, float]:
        """K' and n'."""
        exponent = self.cyclic_exponent or self.b / self.c
        return self.cyclic_strength or self.strength / self.ductility**exponent, exponent


@dataclass(frozen=True, eq=False)
class Loops:
    """Hysteresis loops, in local stress and strain. Each array is (loops,)."""

    strain_range: Array
    stress_range: Array
    mean: Array
    count: Array
    damage: Array
    """Of all `count` loops. Infinite for static failure."""


def _notch(material: StrainLife, correction: Correction, factor: float, residual_stress: float) -> Notch:
    if correction not in CORRECTIONS:
        raise ValueError(f"strain-life's mean stress rule is one of {', '.join(CORRECTIONS)}, not {correction!r}")
    if not (math.isfinite(factor) and factor > 0 and math.isfinite(residual_stress)):
        raise ValueError("the notch factor must be a number above zero, and the residual stress a finite one")
    young, strength, b, ductility, c = material.young, material.strength, material.b, material.ductility, material.c
    numbers = (young, strength, b, ductility, c, *material.cyclic_curve, factor, residual_stress)
    return Notch._make([*map(float, numbers), CORRECTIONS.index(correction)])


def _reversals(signal: ArrayLike) -> Array:
    points = one_history(signal).copy()
    return points[: find_reversals(points, points)]


def strain_life_damage(
    signals: ArrayLike,
    duration_s: float,
    material: StrainLife,
    *,
    correction: Correction,
    notch_factor: float = 1.0,
    residual_stress: float = 0.0,
    residue: Residue = "half",
    repeats: float = 1.0,
) -> HistoryDamage:
    """As `rainflow_damage`. The elastic stress at the notch is `notch_factor` times a signal, plus `residual_stress`.

    The statistics are those of the signals as given.
    """
    rows, notch = history_rows(signals, duration_s), _notch(material, correction, notch_factor, residual_stress)
    damage, statistics = loop_damage_of_rows(rows, notch, *passes(residue, repeats))
    return HistoryDamage.of(damage, statistics, duration_s)


def count_loops(
    signal: ArrayLike,
    material: StrainLife,
    *,
    correction: Correction,
    notch_factor: float = 1.0,
    residual_stress: float = 0.0,
    residue: Residue = "half",
    repeats: float = 1.0,
) -> Loops:
    """The loops behind `strain_life_damage`, for one signal: those of the first pass, then those of the later ones."""
    notch = _notch(material, correction, notch_factor, residual_stress)
    elastic = at_the_notch(_reversals(signal), notch)
    parts = zip((elastic, round_trip(elastic)), passes(residue, repeats), strict=True)
    return Loops(*np.hstack([loops_of_pass(points, notch, count) for points, count in parts if count > 0]))


def _branch(corners: Array) -> Array:
    """Levels along the last branch, with its kinks: where a loop closes, or where the cyclic curve goes on."""
    sense = np.sign(corners[-1] - corners[-2])
    earlier, end = sense * corners[-2::-1], sense * corners[-1]
    evenly = np.linspace(earlier[0], end, STEPS_ALONG_A_BRANCH + 1)
    levels = np.unique([*evenly, *np.maximum.accumulate(earlier), np.abs(earlier).max()])
    return sense * levels[(levels > earlier[0]) & (levels <= end)]


def hysteresis_path(
    signal: ArrayLike,
    material: StrainLife,
    *,
    notch_factor: float = 1.0,
    residual_stress: float = 0.0,
    most_reversals: int = 400,
) -> tuple[Array, Array]:
    """Strain and stress from the unloaded state on, as one line to plot.

    Of a long history only the largest loops are kept. The material's memory leaves them just where they were.
    """
    notch = _notch(material, "none", notch_factor, residual_stress)
    elastic = at_the_notch(_reversals(signal), notch)
    if len(elastic) > most_reversals:
        ends, size = follow_history(elastic, notch)[2], np.zeros(len(elastic))
        np.maximum.at(size, ends.ravel(), np.tile(np.abs(elastic[ends[1]] - elastic[ends[0]]), 2))
        elastic = elastic[np.sort(np.argsort(-size, kind="stable")[:most_reversals])]
    corners = _reversals(np.append(0.0, elastic))
    path = np.concatenate([[0.0], *(_branch(corners[: end + 1]) for end in range(1, len(corners)))])
    strain, stress, _, _ = follow_history(path, notch)
    return strain, stress
