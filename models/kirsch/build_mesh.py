"""Builds plate.msh beside this file. It needs the gmsh package."""

from math import sqrt
from pathlib import Path

import gmsh

HALF_LENGTH, HALF_WIDTH, RADIUS = 5.0, 1.0, 0.25  # m, published


def build(path: Path, density: int) -> None:
    """A quarter of the plate, in the blocks that job.toml has as patches, with `density` quads over 45 degrees."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    geo, diagonal = gmsh.model.geo, RADIUS / sqrt(2)
    centre = geo.addPoint(0, 0, 0)
    inner = [geo.addPoint(x, y, 0) for x, y in ((RADIUS, 0), (diagonal, diagonal), (0, RADIUS))]
    outer = [geo.addPoint(x, y, 0) for x, y in ((HALF_WIDTH, 0), (HALF_WIDTH, HALF_WIDTH), (0, HALF_WIDTH))]
    far = [geo.addPoint(HALF_LENGTH, y, 0) for y in (0, HALF_WIDTH)]
    spokes = [geo.addLine(*ends) for ends in zip(inner, outer, strict=True)]
    arcs = [geo.addCircleArc(inner[k], centre, inner[k + 1]) for k in (0, 1)]
    square = [geo.addLine(outer[k], outer[k + 1]) for k in (0, 1)]
    sides, end = [geo.addLine(outer[k], far[k]) for k in (0, 1)], geo.addLine(*far)
    for line in (*arcs, *square, end):
        geo.mesh.setTransfiniteCurve(line, density + 1)
    for lines, count in ((spokes, 2 * density), (sides, density)):
        for line in lines:  # the last quad is 12 times as long as the first
            geo.mesh.setTransfiniteCurve(line, count + 1, coef=12 ** (1 / (count - 1)))
    loops = [[spokes[k], square[k], -spokes[k + 1], -arcs[k]] for k in (0, 1)] + [
        [sides[0], end, -sides[1], -square[0]]
    ]
    blocks = [geo.addPlaneSurface([geo.addCurveLoop(loop)]) for loop in loops]
    for block in blocks:
        geo.mesh.setTransfiniteSurface(block)
        geo.mesh.setRecombine(2, block)
    geo.synchronize()
    gmsh.model.addPhysicalGroup(2, blocks, name="plate")
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    gmsh.finalize()


if __name__ == "__main__":
    build(Path(__file__).with_name("plate.msh"), 20)
