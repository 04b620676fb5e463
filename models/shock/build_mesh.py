"""Builds arm.msh and road.csv beside this file. It needs the gmsh package."""

from pathlib import Path

import gmsh
import numpy as np

LENGTH, WIDTH, HOLE_AT, HOLE_RADIUS = 160.0, 40.0, 35.0, 8.0  # mm
HERE = Path(__file__).parent

gmsh.initialize()
shapes = gmsh.model.occ
plate, hole = (
    shapes.addRectangle(0, 0, 0, LENGTH, WIDTH),
    shapes.addDisk(HOLE_AT, WIDTH / 2, 0, HOLE_RADIUS, HOLE_RADIUS),
)
shapes.cut([(2, plate)], [(2, hole)])
shapes.synchronize()
gmsh.model.addPhysicalGroup(2, [plate], name="arm")
for name, x in (("clamp", 0.0), ("tip", LENGTH)):
    edges = gmsh.model.getEntitiesInBoundingBox(x - 1, -1, -1, x + 1, WIDTH + 1, 1, 1)
    gmsh.model.addPhysicalGroup(1, [tag for _, tag in edges], name=name)
for option, value in (("MeshSizeMax", 5), ("MeshSizeFromCurvature", 48), ("RecombineAll", 1)):
    gmsh.option.setNumber(f"Mesh.{option}", value)
gmsh.model.mesh.generate(2)
gmsh.write(str(HERE / "arm.msh"))
gmsh.finalize()

# A made-up road: noise from 2 to 60 Hz, three times as rough in one stretch. It is periodic, so it meets its start.
times = np.arange(4000) / 1000
frequency, random = np.fft.rfftfreq(len(times), 1e-3), np.random.default_rng(1)
noise = np.fft.irfft(((frequency >= 2) & (frequency <= 60)) * np.exp(2j * np.pi * random.random((2, len(frequency)))))
road = noise / noise.std(axis=1, keepdims=True) * [[0.7], [0.3]] * (1 + 2 * np.exp(-(((times - 2.5) / 0.25) ** 2)))
heading = "time [s],vertical [g],lateral [g]"
np.savetxt(HERE / "road.csv", np.column_stack([times, *road]), "%.3f", ",", header=heading, comments="")
