"""What the lessons share: a writer of small meshes, and the look of the plots."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

# Okabe and Ito's colours, which survive colour blindness. Each goes with a dash pattern of its own.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
GMSH_TYPES = {2: (1, 1), 4: (3, 2), 8: (5, 3)}  # by nodes per cell: Gmsh's type of element, and its dimension


def write_mesh(path: str, points: ArrayLike, cells: ArrayLike) -> None:
    """A Gmsh 2.2 file of lines, quads or bricks, in the set "body". `cells` count points from 0, and ids from 1."""
    cells = np.asarray(cells) + 1
    code, dimension = GMSH_TYPES[cells.shape[1]]
    sections = {
        "PhysicalNames": [[dimension, 1, '"body"']],
        "Nodes": [[number, *point] for number, point in enumerate(np.asarray(points), 1)],
        "Elements": [[number, code, 2, 1, 1, *cell] for number, cell in enumerate(cells, 1)],
    }
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    for name, rows in sections.items():
        lines += [f"${name}", str(len(rows)), *(" ".join(map(str, row)) for row in rows), f"$End{name}"]
    Path(path).write_text("\n".join(lines) + "\n")


def write_line_mesh(path: str, length: float, count: int) -> None:
    """So many equal elements along x, from the origin."""
    write_mesh(path, np.linspace([0, 0, 0], [length, 0, 0], count + 1), np.arange(count)[:, None] + [0, 1])


def new_plot(*panels: tuple[str, str], height: float = 3.4) -> list:
    """The axes of one figure, side by side: one for each pair of x and y labels."""
    figure = Figure(figsize=(7, height), dpi=110, layout="constrained")
    for number, (x_label, y_label) in enumerate(panels, 1):
        axes = figure.add_subplot(1, len(panels), number, xlabel=x_label, ylabel=y_label)
        axes.set_prop_cycle(color=COLOURS, linestyle=DASHES)
        axes.grid(color="0.9")
    return figure.axes


def save_plot(figure: Figure, path: str) -> None:
    """As a PNG with a palette, which is a third of the size."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(
        path
    )
