"""docs/cycles.md runs, and its table of errors is current."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from texts import blocks

from modalife.fatigue import METHOD_NAMES, SNCurve, moment_orders, spectral_damage
from modalife.fatigue.cross_check import cross_check
from modalife.fatigue.synthesis import line_moments, synthesise

PAGE = (Path(__file__).parents[2] / "docs" / "cycles.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("code", blocks("cycles.md", "python"), ids=["rainflow", "strain-life", "crack"])
def test_python(capsys, code):
    exec(code, {})
    assert 0 < float(capsys.readouterr().out.split()[-1]) < 1e10


def test_commands(cli):
    np.savetxt("gauge.csv", np.column_stack([np.arange(4000) / 1000, synthesise([5, 50], [9, 9], 1e-3, 4000, 0)]))
    assert [cli(*shlex.split(line)[1:]).status for line in blocks("cycles.md", "sh")[0].splitlines()] == [0, 0]


def test_the_flat_spectrum_at_a_slope_of_three_with_another_seed():
    curve, psd = SNCurve.power_law(stress="range", slope=3, strength=100, cycles=1e6), ([5, 500], [1, 1])
    lines = PAGE[PAGE.index("| Slope 3 |") :].partition("\n\n")[0].splitlines()
    rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]
    stated = {row[0]: float(row[rows[0].index("Flat")]) for row in rows[2:-1]}
    moments, counted = line_moments(*psd, moment_orders(METHOD_NAMES, [curve])), cross_check(*psd, curve, seed=5)
    found = {name: 100 * (spectral_damage(moments, curve, 1, name) / counted.damage_rate - 1) for name in METHOD_NAMES}
    assert stated == pytest.approx(found, abs=1)  # they are rounded to whole numbers
