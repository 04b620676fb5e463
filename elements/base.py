"""What every element type offers: matrices for a whole block of elements at once.

Shapes are written with E elements, n nodes per element, d = n * dofs_per_node unknowns per element, P stress points
and c stress components. A node's unknowns are ux, uy, uz and then, if it has them, rx, ry, rz, in global axes.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Generic, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Point: TypeAlias = tuple[float, float, float]
Overrides: TypeAlias = Mapping[str, Array]
"""The fields of a section that are given element by element. Some types keep part of their shape there."""

SOLID_STRESS = ("xx", "yy", "zz", "xy", "yz", "zx")
PLANE_STRESS = ("xx", "yy", "xy")


@dataclass(frozen=True, eq=False)
class Section:
    """Material and cross-section data. Every field is an array with one row per element."""

    loss_factor: Array  # (E,) structural damping g, as in K (1 + i g)

    @classmethod
    def stack(cls, sections: Sequence[Self]) -> Self:
        """The rows of several sections, one after the other."""
        return cls(**{f.name: np.concatenate([getattr(each, f.name) for each in sections]) for f in fields(cls)})

    def take(self, rows: Array) -> Self:
        """The given rows; a row may be taken many times."""
        return type(self)(**{f.name: getattr(self, f.name)[rows] for f in fields(self)})


SectionType = TypeVar("SectionType", bound=Section)


class ElementType(ABC, Generic[SectionType]):
    """One element formulation. `coordinates` is always (E, n, 3)."""

    name: str
    family: str
    """Which kind of section the element takes: "shell", "solid", "beam", "rod", "spring", "bush" or "mass"."""
    cell: str
    """The VTK cell with the same node order, by meshio's name."""
    node_count: int
    dofs_per_node: int
    stress_components: tuple[str, ...]
    """The c components, in the axes that `axes` returns."""
    stress_points: Mapping[str, Point]
    """Named places, in natural coordinates, where stress is assessed."""
    faces: Mapping[str, tuple[int, ...]] = {}
    """For solids: the corners of each face, anticlockwise from outside, under the name of its stress point."""

    def section_with(self, section: SectionType, overrides: Overrides) -> SectionType:
        """The section of some elements, from that of their parts and from what is their own."""
        return replace(section, **overrides)

    def unsupported(self, section: SectionType) -> list[str]:
        """What a part's section (one row) asks for that this type does not have."""
        return []

    def outline(self, coordinates: Array, overrides: Overrides) -> Array:
        """(E, any, 3): the points on each element that `faces` count, or that go round it if it has none."""
        return coordinates

    def centres(self, coordinates: Array, overrides: Overrides) -> Array:
        """A point in the middle of each element, (E, 3)."""
        return np.asarray(coordinates.mean(axis=1))

    @abstractmethod
    def stiffness(self, coordinates: Array, section: SectionType) -> Array:
        """Stiffness matrices, (E, d, d)."""

    @abstractmethod
    def mass(self, coordinates: Array, section: SectionType, lumped: bool) -> Array:
        """Mass matrices, (E, d, d). A lumped one couples no node to another."""

    def viscous_damping(self, coordinates: Array, section: SectionType) -> Array | None:
        """Damping matrices (E, d, d) of any dashpots."""
        return None

    def is_degenerate(self, coordinates: Array, section: SectionType) -> Array:
        """Which elements make no sense with their section, (E,). Faults of shape alone are `shape_quality`'s."""
        return np.zeros(len(coordinates), dtype=bool)

    def grounded(self, section: SectionType) -> Array:
        """Which elements hold their node to the base, (E,)."""
        return np.zeros(len(section.loss_factor), dtype=bool)

    @abstractmethod
    def stress_matrices(self, coordinates: Array, section: SectionType, points: Array) -> Array:
        """Matrices (E, P, c, d) that turn nodal displacements into stress at the natural `points` (P, 3)."""

    @abstractmethod
    def axes(self, coordinates: Array, section: SectionType) -> Array:
        """The axes that stress is given in, as the rows of (E, 3, 3)."""

    def axes_at(self, coordinates: Array, section: SectionType, points: Array) -> Array:
        """The same at the natural `points`, (E, P, 3, 3). They differ only in a curved shell."""
        return np.broadcast_to(self.axes(coordinates, section)[:, None], (len(coordinates), len(points), 3, 3))

    @abstractmethod
    def shape_quality(self, coordinates: Array, overrides: Overrides) -> Array:
        """The smallest scaled Jacobian, (E,): 1 for right angles, 0 for a flat element, negative if inverted."""


def cross_matrices(vectors: Array) -> Array:
    """(..., 3, 3), such that the matrix of a times b is the cross product a x b."""
    return np.cross(np.eye(3), vectors[..., None, :])


def rigid_link(arms: Array) -> Array:
    """(..., 6, 6): the motion of a point at `arms` (..., 3) from a node, per unit of the node's motion."""
    link = np.tile(np.eye(6), (*arms.shape[:-1], 1, 1))
    link[..., :3, 3:] = -cross_matrices(arms)
    return link


def in_axes(axes: Array) -> Array:
    """(..., 6, 6): turns translations and rotations from global axes to those in the rows of `axes` (..., 3, 3)."""
    turn = np.zeros((*axes.shape[:-2], 6, 6))
    turn[..., :3, :3] = turn[..., 3:, 3:] = axes
    return turn


def congruence(transform: Array, matrices: Array) -> Array:
    """T^T A T for stacks of matrices."""
    return np.swapaxes(transform, -1, -2) @ matrices @ transform


def repeat_over_nodes(node_weights: Array, inertia: Array) -> Array:
    """The Kronecker product of (E, n, n) weights and the (E, k, k) inertia of one node: (E, n k, n k)."""
    size = node_weights.shape[1] * inertia.shape[1]
    return (node_weights[:, :, None, :, None] * inertia[:, None, :, None, :]).reshape(-1, size, size)


def lump(node_weights: Array, linear: bool) -> Array:
    """Make (E, n, n) diagonal. Row sums keep the centre of gravity of a linear element where it is.

    They would give the corners of a quadratic one a negative mass, so there the diagonal is scaled to the same total
    (Hinton, Rock and Zienkiewicz).
    """
    if linear:
        return node_weights.sum(axis=2)[:, :, None] * np.eye(node_weights.shape[1])
    diagonal = np.einsum("eii->ei", node_weights)
    scale = node_weights.sum(axis=(1, 2)) / diagonal.sum(axis=1)
    return (diagonal * scale[:, None])[:, :, None] * np.eye(diagonal.shape[1])
