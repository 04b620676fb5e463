"""Strain-life, against its equations worked forwards from a chosen stress or life, and against Iwan's springs."""

import numpy as np
import pytest
from scipy.optimize import brentq

from modalife.fatigue import SNCurve
from modalife.fatigue.histories import rainflow_damage
from modalife.fatigue.strain_life import StrainLife, count_loops, hysteresis_path, strain_life_damage

E, STRENGTH, B, DUCTILITY, C, K, N = 2e5, 900.0, -0.09, 0.3, -0.5, 1200.0, 0.2
STEEL = StrainLife(E, STRENGTH, B, DUCTILITY, C, K, N)
COMPATIBLE = StrainLife(E, STRENGTH, B, DUCTILITY, C)
NOISE = 250 * np.random.default_rng(0).normal(size=300) + 80


def strain(stress):
    """Ramberg and Osgood."""
    return stress / E + (stress / K) ** (1 / N)


def elastic(stress):
    """Neuber's rule, backwards."""
    return np.sqrt(E * stress * strain(stress))


def damage(signal, material=STEEL, correction="none", **options):
    return strain_life_damage([signal], 1.0, material, correction=correction, **options).damage[0]


@pytest.mark.parametrize("life", [3, 1e2, 1e4, 1e6, 1e9])
@pytest.mark.parametrize("correction", ["none", "morrow", "smith-watson-topper"])
def test_fully_reversed_cycles_meet_coffin_manson_basquin(life, correction):
    stress = STRENGTH * (2 * life) ** B
    amplitude = np.sqrt(E * stress * (stress / E + DUCTILITY * (2 * life) ** C))
    found = damage([amplitude / 2.5, -amplitude / 2.5], COMPATIBLE, correction, residue="closed", notch_factor=2.5)
    assert 1 / found == pytest.approx(life, rel=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("correction", ["none", "morrow", "smith-watson-topper"])
def test_a_cycle_with_a_mean(sign, correction):
    tip, amplitude = 450.0, 300.0  # local stresses
    mean, signal = sign * (tip - amplitude), sign * np.array([elastic(tip), elastic(tip) - 2 * elastic(amplitude)])
    equation = {
        "none": lambda r: STRENGTH / E * r**B + DUCTILITY * r**C,
        "morrow": lambda r: (STRENGTH - mean) / E * r**B + DUCTILITY * r**C,
        "smith-watson-topper": lambda r: (
            (STRENGTH**2 / E * r ** (2 * B) + STRENGTH * DUCTILITY * r ** (B + C)) / (mean + amplitude)
        ),
    }[correction]
    reversals = brentq(lambda r: equation(r) - strain(amplitude), 1, 1e12)
    loops = count_loops(signal - 40, STEEL, correction=correction, residue="closed", repeats=7, residual_stress=40)
    assert loops.damage.sum() == pytest.approx(7 * 2 / reversals, rel=1e-9)
    assert (loops.mean[0], loops.stress_range[0]) == pytest.approx((mean, 2 * amplitude))
    assert loops.strain_range[0] == pytest.approx(2 * strain(amplitude))


def test_a_nested_loop_is_forgotten_once_it_closes():
    top, half, inner = elastic(500), elastic(350), elastic(200)
    nested = [top, top - 2 * half, top - 2 * half + 2 * inner, -top]
    strains, stresses = hysteresis_path(nested, STEEL)
    assert (strains[-1], stresses[-1]) == pytest.approx((-strain(500), -500))  # as if there had been no inner loop
    loops = count_loops(nested, STEEL, correction="none")
    assert loops.count.tolist() == [1, 0.5]
    assert loops.stress_range == pytest.approx([400, 1000])
    assert loops.mean == pytest.approx([500 - 700 + 200, 0], abs=1e-9)  # the inner one hangs on the falling branch


def test_an_overload_leaves_a_residual_stress_that_later_cycles_feel():
    small = [0, 2 * elastic(150)] * 3
    after_tension, after_compression = (
        count_loops([sign * elastic(600), *small], STEEL, correction="morrow") for sign in (1, -1)
    )
    assert after_tension.mean[0] < 0 < 150 < after_compression.mean[0]
    assert after_tension.damage[0] < after_compression.damage[0]


def test_a_random_history_follows_iwans_springs_and_sliders():
    """They obey Masing's rule and have memory with no stack and no counting. Here they map elastic to local stress."""
    local = np.linspace(0, 800, 8001)
    limits = elastic(local)
    stiffness = -np.diff(np.diff(local) / np.diff(limits), append=0.0)
    stretch, expected = np.zeros(8000), []
    for step in np.diff(NOISE, prepend=0.0):
        stretch = np.clip(stretch + step, -limits[1:], limits[1:])
        expected.append(stiffness @ stretch)
    for end in (1, 2, 7, 50, 151, 300):
        assert hysteresis_path(NOISE[:end], STEEL)[1][-1] == pytest.approx(expected[end - 1], abs=1e-3)
    loops = count_loops(NOISE, STEEL, correction="none")
    assert 2 * loops.count @ loops.stress_range == pytest.approx(np.abs(np.diff(expected)).sum(), rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"residue": "closed"}, {"repeats": 5}])
def test_at_low_stress_it_is_basquin(options):
    basquin = SNCurve.power_law(stress="amplitude", slope=-1 / B, strength=STRENGTH, cycles=0.5)
    expected = rainflow_damage([NOISE / 100], 1.0, basquin, **options).damage[0]
    assert damage(NOISE / 100, **options) == pytest.approx(expected, rel=1e-4, abs=0)


def test_repeats_are_the_history_laid_end_to_end():
    options = {"correction": "smith-watson-topper"}
    extra_pass = damage(np.tile(NOISE, 3), **options) - damage(np.tile(NOISE, 2), **options)
    assert damage(NOISE, residue="closed", **options) == pytest.approx(extra_pass, rel=1e-9)
    assert count_loops(NOISE, STEEL, repeats=4, **options).damage.sum() == pytest.approx(
        damage(NOISE, **options) + 3 * extra_pass, rel=1e-9
    )


def test_thinning_the_path_leaves_its_large_loops_in_place():
    whole, thinned = (np.array(hysteresis_path(NOISE, STEEL, most_reversals=most)) for most in (400, 30))
    assert thinned.shape[1] < whole.shape[1] / 4
    assert thinned.max(axis=1) == pytest.approx(whole.max(axis=1))
    assert thinned.min(axis=1) == pytest.approx(whole.min(axis=1))


def test_no_tension_no_load_and_too_much():
    assert damage([-200, -50, -200], correction="smith-watson-topper") == 0
    assert damage([0, 0, 0], repeats=2) == 0
    assert np.array(hysteresis_path([0, 0], STEEL)).tolist() == [[0], [0]]
    assert damage([0, elastic(901), 0]) == damage([elastic(901)] * 2) == np.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: StrainLife(E, STRENGTH, C, DUCTILITY, B), "c < b < 0"),
        (lambda: StrainLife(E, -1, B, DUCTILITY, C), "strength"),
        (lambda: StrainLife(E, STRENGTH, B, DUCTILITY, C, K), "or neither"),
        (lambda: StrainLife(E, STRENGTH, B, DUCTILITY, C, K, 5), "between 0 and 1"),
        (lambda: damage([1, 2], correction="goodman"), "morrow"),
        (lambda: damage([1, 2], notch_factor=0), "notch factor"),
        (lambda: damage([1, np.nan, 2]), "finite"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()
