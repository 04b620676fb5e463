"""The plate with a hole beside the isogeometric paper."""

from collections.abc import Callable
from typing import Any

from modalife.models.comparison import Comparison, Figure, Given

INPUTS = (
    Given("Plate", "10 x 2 x 0.001 m, a quarter modelled", "published"),
    Given("Hole", "radius 0.25 m", "published"),
    Given("Material", "205 GPa, Poisson 0.3", "published"),
    Given("Load", "1 MPa along the plate", "published"),
    Given("Patches and mesh", "three blocks, finer towards the hole", "assumed"),
)
LIGAMENT = 1 - 0.25 / 1.0
HEYWOOD = (2 + LIGAMENT**3) / LIGAMENT  # his approximate factor for a hole in a strip, on the gross stress
NOTES = (
    "Kirsch's factor of 3 is that of an infinite plate. This hole takes a quarter of the width, and both "
    "discretisations converge to 3.248. The paper's two values are not converged. Nothing is fitted here.",
)


def compare(results: Any, run_job: Callable[..., Any]) -> Comparison:
    splits = {f"patches[{number}].refine.split": split for number, split in enumerate(([4, 6], [4, 6], [2, 6]), 1)}
    runs = (
        ("NURBS", "control points", 3.098, results),
        ("NURBS", "control points", None, run_job("job.toml", splits)),
        ("Elements", "nodes", 3.015, run_job("elements.toml")),
    )
    peaks = [each.statics[0].von_mises.max() / 1e6 for *_, each in runs]
    figures = (
        *(
            Figure(f"{name}, peak with {len(each.study.model.node_ids)} {noun}, MPa", published, peak)
            for (name, noun, published, each), peak in zip(runs, peaks, strict=True)
        ),
        Figure("Heywood's formula for a strip, MPa", HEYWOOD, peaks[1]),
    )
    return Comparison("the isogeometric paper, Figure 5", INPUTS, figures, NOTES)
