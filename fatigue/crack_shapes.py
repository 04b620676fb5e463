"""Geometry factors: Y in K = Y S sqrt(pi a), for a crack of size a across a uniform stress S on the whole section."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .moments import Array

__all__ = ["centre_crack", "edge_crack", "surface_crack", "tabulated_crack"]

NEARLY_THROUGH = 0.95
"""The share of a width at which a crack has cut it. At 1, Y is infinite."""


@dataclass(frozen=True, eq=False)
class CrackShape:
    factor: Callable[[Array], Array]
    largest: float
    smallest: float = 0.0
    """The sizes between which `factor` holds."""


def _require_lengths(**lengths: float) -> None:
    for name, length in lengths.items():
        if not length > 0:
            raise ValueError(f"the {name} of a cracked part must be above zero, not {length:g}")


def centre_crack(width: float = math.inf) -> CrackShape:
    """Through the middle of a strip of this whole width. The size is half the crack's length. Feddersen's secant."""
    _require_lengths(width=width)
    return CrackShape(lambda size: np.cos(np.pi * size / width) ** -0.5, NEARLY_THROUGH * width / 2)


def edge_crack(width: float = math.inf) -> CrackShape:
    """Through one edge of a strip that is free to bend. The size is the crack's length. Tada's formula."""
    _require_lengths(width=width)

    def factor(size: Array) -> Array:
        share = size / width
        angle = np.pi * share / 2
        tangent_over_angle = np.sinc(share / 2) / np.cos(angle)
        return np.sqrt(tangent_over_angle) * (0.752 + 2.02 * share + 0.37 * (1 - np.sin(angle)) ** 3) / np.cos(angle)

    return CrackShape(factor, NEARLY_THROUGH * width)


def surface_crack(thickness: float, aspect: float = 1.0, width: float = math.inf) -> CrackShape:
    """Half an ellipse, whose size is its depth a, and whose `aspect` a/c stays as it grows; 2c is its length.

    Newman and Raju's fit for tension, at the deepest point or at the surface, whichever is worse. It holds to 0.8 of
    the thickness and half of the width.
    """
    _require_lengths(thickness=thickness, width=width)
    if not 0 < aspect <= 1:
        raise ValueError(
            f"a surface crack's aspect is its depth over half its length, above 0 and up to 1: not {aspect:g}"
        )
    first, second = 1.13 - 0.09 * aspect, -0.54 + 0.89 / (0.2 + aspect)
    third = 0.5 - 1 / (0.65 + aspect) + 14 * (1 - aspect) ** 24
    ellipse = 1 + 1.464 * aspect**1.65

    def factor(size: Array) -> Array:
        depth = size / thickness
        narrowing = np.cos(np.pi * size / (aspect * width) * np.sqrt(depth))
        deepest = (first + second * depth**2 + third * depth**4) / np.sqrt(ellipse * narrowing)
        return deepest * np.maximum(1.0, (1.1 + 0.35 * depth**2) * math.sqrt(aspect))

    return CrackShape(factor, min(0.8 * thickness, aspect * width / 4))


def tabulated_crack(sizes: ArrayLike, factors: ArrayLike) -> CrackShape:
    """Straight lines between the points, and nothing beyond them."""
    size, factor = np.array(sizes, dtype=float), np.array(factors, dtype=float)
    if size.ndim != 1 or size.shape != factor.shape or len(size) < 2:
        raise ValueError("a table of geometry factors needs a factor at each of two or more crack sizes")
    if not (np.isfinite(size).all() and size[0] >= 0 and np.all(np.diff(size) > 0)):
        raise ValueError("the crack sizes in a table of geometry factors must ascend, from zero or above")
    if not np.all(np.isfinite(factor) & (factor > 0)):
        raise ValueError("every geometry factor must be a number above zero")
    return CrackShape(lambda at: np.interp(at, size, factor), float(size[-1]), float(size[0]))
