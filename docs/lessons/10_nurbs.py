"""NURBS against finite elements.

A smooth basis of high degree reaches an accuracy with far fewer unknowns than a mesh needs. Each unknown costs more,
so the gain in time is smaller.
"""

import time
from pathlib import Path

import numpy as np

import modalife
from helpers import new_plot, save_plot, write_mesh

# ## A plate with a known answer
#
# A simply supported square plate vibrates in half a sine wave each way. With shear deformation and rotary inertia,
# which both the `quad4` shell and the NURBS shell have, the square of its circular frequency is the lower root of
# Mindlin's equation:
#
#     (m r / S) ω⁴ − (m + k² r + k² m D / S) ω² + D k⁴ = 0        k² = 2 π² / L²
#
# Here m and r are the mass and the rotary inertia per area, and D and S the stiffness in bending and in shear.

L, THICKNESS = 1.0, 0.2  # m
YOUNG, POISSON, DENSITY = 200e9, 0.3, 8000.0  # Pa, none, kg/m³
m, r, k2 = DENSITY * THICKNESS, DENSITY * THICKNESS**3 / 12, 2 * np.pi**2 / L**2
D, S = YOUNG * THICKNESS**3 / (12 * (1 - POISSON**2)), 5 / 6 * YOUNG / (2 * (1 + POISSON)) * THICKNESS
exact_hz = np.sqrt(np.roots([m * r / S, -(m + k2 * r + k2 * m * D / S), D * k2**2]).min()) / (2 * np.pi)

PLATE = f"""
    units = "m-kg-s"
    materials.steel = {{ young = {YOUNG}, poisson = {POISSON}, density = {DENSITY} }}
    parts = [{{ material = "steel", thickness = {THICKNESS} }}]
    supports = [
        {{ box = [[0, 0, 0], [0, {L}, 0]], fix = ["x", "y", "z", "rx"] }},
        {{ box = [[{L}, 0, 0], [{L}, {L}, 0]], fix = ["x", "y", "z", "rx"] }},
        {{ box = [[0, 0, 0], [{L}, 0, 0]], fix = ["x", "y", "z", "ry"] }},
        {{ box = [[0, {L}, 0], [{L}, {L}, 0]], fix = ["x", "y", "z", "ry"] }},
    ]
"""

# ## Two ways to cut it up
#
# The mesh is a grid of quads. The patch is just the plate's four corners, of degree 1. `refine` first raises its
# degree and then splits it into spans, and neither step moves the surface. Neighbouring spans share most of their
# control points: one more span adds only one row of them, whatever the degree.


def mesh(count):
    index = np.arange((count + 1) ** 2).reshape(count + 1, -1)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    write_mesh("plate.msh", [(L * i / count, L * j / count, 0) for i, j in np.ndindex(index.shape)], quads)
    return 'model.mesh = "plate.msh"'


def patch(degree, count):
    return f"""
        [[patches]]
        name = "plate"
        degree = 1
        knots = [[0, 0, 1, 1], [0, 0, 1, 1]]
        points = [[[0, 0, 0], [{L}, 0, 0]], [[0, {L}, 0], [{L}, {L}, 0]]]
        refine = {{ degree = {degree}, split = {count} }}
    """


def measure(discretisation):
    """The unknowns, the error in the first frequency, and the processor time to assemble and solve."""
    Path("plate.toml").write_text(PLATE + discretisation)
    model, start = modalife.read("plate.toml", modes_only=True).model, time.process_time()
    structure = modalife.assemble(model)
    frequency_hz = modalife.solve_modes(structure, modalife.ModeRequest(1, residual_vectors=False)).frequency_hz[0]
    return len(structure.dofs), abs(frequency_hz / exact_hz - 1), time.process_time() - start


measure(mesh(2)), measure(patch(2, 2))  # so that loading the kernels is not timed
counts = {"quad4": (4, 8, 16, 32, 64), 2: (2, 4, 8, 16, 24), 3: (2, 4, 8, 12, 16), 4: (2, 4, 8, 12), 5: (3, 5, 8, 10)}
runs = {
    name: np.array([measure(mesh(count) if name == "quad4" else patch(name, count)) for count in each])
    for name, each in counts.items()
}

# ## The order of convergence
#
# The error of a frequency goes with the element's length to the power 2 p, for degree p. A quad has degree 1.

print("elements   unknowns     error   order   seconds")
for name, table in runs.items():
    unknowns, error, seconds = table[-1]
    order = np.log(table[-2, 1] / error) / np.log(counts[name][-1] / counts[name][-2])
    print(f"{name:>8} {unknowns:10.0f} {error:9.1e} {order:7.1f} {seconds:9.2f}")
    assert np.isclose(order, 2 if name == "quad4" else 2 * name, rtol=0.1)

# Four spans each way of degree 4 beat the finest mesh, with a sixtieth of its unknowns.

assert runs[4][1, 1] < runs["quad4"][-1, 1]
assert 60 * runs[4][1, 0] < runs["quad4"][-1, 0]

left, right = new_plot(("unknowns", "error in the first frequency"), ("processor time (s)", ""))
for name, table in runs.items():
    label = name if name == "quad4" else f"degree {name}"
    left.loglog(table[:, 0], table[:, 1], marker="o", markersize=3, label=label)
    right.loglog(table[:, 2], table[:, 1], marker="o", markersize=3)
left.legend()
right.minorticks_off()
right.set_xticks([0.01, 0.1, 1], ["0.01", "0.1", "1"])
save_plot(left.figure, "10_nurbs.png")

# ## Why time gains less
#
# A node of the mesh is coupled to 9 nodes, itself included. A control point of degree p is coupled to (2 p + 1)², which
# is 121 at degree 5, and each span has (p + 1)² Gauss points. So a thousand unknowns of degree 5 take about as long as
# many thousand of the mesh. The smallest models of either kind take the same few hundredths of a second.
#
# This plate flatters NURBS, because its mode is smooth everywhere. At a clamped corner or a sharp notch the solution
# is not, and no degree keeps its order there. [NURBS patches](../nurbs.md#against-finite-elements) has the same
# comparison for the stress in a real specimen.
#
# ## Exercise
#
# Clamp one edge and free the other three, and take degree 5 with 24 spans as the exact answer. What order does each
# degree reach now? Then crowd knots at the clamp and at the two free sides with `refine.insert`, and see how much of
# the accuracy comes back.
