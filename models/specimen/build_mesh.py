"""Builds the three meshes beside this file. It needs the gmsh package."""

from itertools import pairwise
from pathlib import Path

import gmsh

WIDTH, LOADED = 20.0, 5.0  # mm, published
LENGTH, NECK_WIDTH, NECK_FROM, NECK_TO = 57.5, 5.0, 13.5, 37.5  # mm, fitted
MESHES = {"coarse.msh": 4, "medium.msh": 8, "specimen.msh": 16}


def build(path: Path, density: int) -> None:
    """Four blocks of quads in a row: 2 `density` across, and 1, 6, 1 and 1/4 `density` along, rounded up."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    geo, middle = gmsh.model.geo, (NECK_FROM + NECK_TO) / 2
    depth = (WIDTH - NECK_WIDTH) / 2
    radius = ((middle - NECK_FROM) ** 2 + depth**2) / (2 * depth)
    stations = [
        [geo.addPoint(x, side * WIDTH / 2, 0) for side in (-1, 1)]
        for x in (0.0, NECK_FROM, NECK_TO, LENGTH - LOADED, LENGTH)
    ]
    centres = [geo.addPoint(middle, side * (NECK_WIDTH / 2 + radius), 0) for side in (-1, 1)]
    across = [geo.addLine(*ends) for ends in stations]
    for line in across:
        geo.mesh.setTransfiniteCurve(line, 2 * density + 1)
    blocks = []
    for index, ((start, end), count) in enumerate(
        zip(pairwise(stations), (density, 6 * density, density, -(-density // 4)), strict=True)
    ):
        sides = [
            geo.addCircleArc(start[k], centres[k], end[k]) if index == 1 else geo.addLine(start[k], end[k])
            for k in (0, 1)
        ]
        for line in sides:
            geo.mesh.setTransfiniteCurve(line, count + 1)
        blocks.append(geo.addPlaneSurface([geo.addCurveLoop([sides[0], across[index + 1], -sides[1], -across[index]])]))
        geo.mesh.setTransfiniteSurface(blocks[-1])
        geo.mesh.setRecombine(2, blocks[-1])
    geo.synchronize()
    gmsh.model.addPhysicalGroup(2, blocks[:-1], name="body")
    gmsh.model.addPhysicalGroup(2, blocks[-1:], name="tip")
    gmsh.model.addPhysicalGroup(1, across[:1], name="clamp")
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    gmsh.finalize()


if __name__ == "__main__":
    for name, density in MESHES.items():
        build(Path(__file__).with_name(name), density)
