"""The specimen beside the isogeometric paper, for both of its discretisations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .comparison import Comparison, Figure, Given

STRENGTH_MPA = 612.3
INPUTS = (
    Given("Width", "20 mm, one end clamped", "published"),
    Given("Material", "170 GPa, Poisson 0.3, 7850 kg/m^3", "published"),
    Given("Static load", "100 Pa on the last 5 mm", "published"),
    Given("Damping, duration, method", "1.6 %, 18000 s, Dirlik", "published"),
    Given("S-N curve", "amplitude of 612.3 MPa N^-0.105", "published"),
    Given("Length, thickness", "57.5 mm, 1.1 mm", "fitted"),
    Given("Reduced section", "two arcs from 13.5 to 37.5 mm, 5 mm apart", "fitted"),
    Given("PSD shape", "flat from 150 to 400 Hz", "assumed"),
    Given("PSD level", "30.25 (m/s^2)^2/Hz", "fitted"),
)
NOTES = (
    "The shape is fitted to the paper's five finite element frequencies, and the PSD level to its RMS stress. So "
    "neither validates anything.",
    "The paper's damage does not follow from its own stress and curve: Rayleigh's formula gives 0.60 with them, not "
    "1.47. Its lives vary with the strength to the power 7 or 8, where its curve has 9.5. With the curve as it is "
    "printed, all three tests fail sooner than predicted.",
    "The paper's static stress does not belong with its frequencies: on this neck it needs a thickness of 6 mm.",
)


class Printed(NamedTuple):
    """One of the paper's two columns."""

    modes_hz: tuple[float, ...]
    static_kpa: float
    rms_mpa: float
    damage: float
    lives: tuple[str, str, str]  # at 5 % less strength, at the nominal one, and at 5 % more


def hours(clock: str) -> float:
    return sum(int(part) / 60**place for place, part in enumerate(clock.split(":")))


def compare_specimen(
    printed: Printed, coarser: Sequence[Mapping[str, Any]], noun: str, results: Any, run_job: Callable[..., Any]
) -> Comparison:
    """`coarser` are the overrides of the job that make the earlier steps of the convergence study."""
    steps = [*(run_job("job.toml", overrides) for overrides in coarser), results]
    weaker, stronger = (
        run_job("job.toml", {"materials.steel.sn.strength": factor * STRENGTH_MPA}) for factor in (0.95, 1.05)
    )
    worst = results.hot_spots[0].index
    figures = (
        *(
            Figure(
                f"Static stress with {len(each.study.model.node_ids)} {noun}, kPa",
                printed.static_kpa if each is results else None,
                1000 * each.statics[0].von_mises.max(),
            )
            for each in steps
        ),
        *(
            Figure(f"Mode {index + 1}, Hz", published, results.modes.frequency_hz[index], fitted=True)
            for index, published in enumerate(printed.modes_hz)
        ),
        Figure("RMS stress, MPa", printed.rms_mpa, results.rms_stress[worst], fitted=True),
        Figure("Damage", printed.damage, results.damage[worst]),
        *(
            Figure(f"Life at {name}, h", hours(life), each.life_s.min() / 3600)
            for name, life, each in zip(
                ("5 % less strength", "the nominal strength", "5 % more strength"),
                printed.lives,
                (weaker, results, stronger),
                strict=True,
            )
        ),
        *(
            Figure(f"Life of test {name}, h", hours(life), results.life_s[worst] / 3600)
            for name, life in (("S1", "4:26:40"), ("S2", "3:30:00"), ("S3", "3:16:45"))
        ),
    )
    return Comparison("the isogeometric paper, Tables 3 to 5 and Figures 10, 14 and 15", INPUTS, figures, NOTES)
