"""The table that sets an example beside its paper."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Given:
    """An input, and where it comes from."""

    name: str
    value: str
    origin: Literal["published", "assumed", "fitted"]


@dataclass(frozen=True)
class Figure:
    """A result. One that an input was fitted to validates nothing."""

    name: str
    published: float | str | None
    computed: float | str
    fitted: bool = False

    @property
    def difference(self) -> str:
        if isinstance(self.published, str) or isinstance(self.computed, str) or not self.published:
            return ""
        return f"{100 * (self.computed / self.published - 1):+z.1f} %" + " (fitted)" * self.fitted

    def cells(self) -> list[str]:
        values = (self.published, self.computed)
        return [
            self.name,
            *(f"{each:.4g}" if isinstance(each, int | float) else each or "-" for each in values),
            self.difference,
        ]


@dataclass(frozen=True)
class Comparison:
    """An example's folder has a `published.py`, whose `compare(results, run_job)` returns this.

    `results` are those of job.toml. `run_job(name, overrides=None)` gives the results of any job in the folder.
    """

    source: str
    inputs: tuple[Given, ...]
    figures: tuple[Figure, ...]
    notes: tuple[str, ...] = ()
