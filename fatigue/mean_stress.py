"""Mean stress: the factor that turns a range about a mean into the fully reversed range of the same life."""

import math
from dataclasses import dataclass

import numpy as np

from .moments import Array

__all__ = ["MeanStress"]

CORRECTIONS = {"goodman": ("ultimate", 1), "gerber": ("ultimate", 2), "soderberg": ("yield", 1)}
"""The strength that each one divides the mean by, and the power that it raises that to."""


def mean_stress_factor(mean: Array, strength: float, correction: str) -> Array:
    """Infinite where the mean reaches the strength in either sense: static failure. Compression earns no credit."""
    used = (np.maximum(mean, 0) / strength) ** CORRECTIONS[correction][1]
    holds = np.abs(mean) < strength
    return np.where(holds, 1 / np.where(holds, 1 - used, 1.0), np.inf)


@dataclass(frozen=True)
class MeanStress:
    """A correction for counted cycles, each of which has a mean of its own."""

    correction: str
    strength: float
    """The ultimate or the yield strength, as `CORRECTIONS` says."""
    residual_stress: float = 0.0
    """Adds to every mean."""
    either_sign: bool = False
    """For a shear stress, whose sign means nothing: a negative mean harms as a positive one does."""

    def __post_init__(self) -> None:
        if self.correction not in CORRECTIONS:
            raise ValueError(f"a mean stress correction is one of {', '.join(CORRECTIONS)}, not {self.correction!r}")
        if not (math.isfinite(self.strength) and self.strength > 0):
            kind = CORRECTIONS[self.correction][0]
            raise ValueError(f"the {kind} strength must be a number above zero, not {self.strength:g}")
        if not math.isfinite(self.residual_stress):
            raise ValueError(f"the residual stress must be a finite number, not {self.residual_stress:g}")

    def factor(self, mean: Array) -> Array:
        total = mean + self.residual_stress
        return mean_stress_factor(np.abs(total) if self.either_sign else total, self.strength, self.correction)
