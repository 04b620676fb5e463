"""Crack growth, against the closed form of Paris' law and against growing the crack one cycle at a time."""

from dataclasses import replace
from math import gamma, inf, pi, sqrt

import numpy as np
import pytest
from scipy.special import gammaincc

from modalife.fatigue import METHOD_NAMES, SNCurve, SpectralMoments, moment_orders, spectral_damage
from modalife.fatigue.crack_growth import GrowthLaw, grow_crack
from modalife.fatigue.crack_shapes import centre_crack, edge_crack, surface_crack, tabulated_crack
from modalife.fatigue.rainflow import CountedCycles
from modalife.fatigue.spectral_cycles import spectral_cycles

LAW = GrowthLaw(coefficient=1e-11, exponent=3, rate_unit="m/cycle", intensity_unit="MPa sqrt(m)", toughness=60)
WIDE = centre_crack()


def cycles(*rows):
    """Each row is a range, a mean and a count."""
    return CountedCycles(*np.array(rows, dtype=float).T)


def grow(loading, law=LAW, shape=WIDE, initial=1e-3, duration_s=1.0, **options):
    """In metres and MPa."""
    return grow_crack(loading, duration_s, law, shape, initial, megapascal=1, metre=1, **options)


def paris_cycles(stress_range, first, last, m=3):
    """The integral of da / (C (S sqrt(pi a))^m)."""
    integral = np.log(last / first) if m == 2 else (last ** (1 - m / 2) - first ** (1 - m / 2)) / (1 - m / 2)
    return integral / (1e-11 * (stress_range * sqrt(pi)) ** m)


@pytest.mark.parametrize("m", [2, 3, 4.5])
@pytest.mark.parametrize(("shape", "y"), [(WIDE, 1), (edge_crack(), 1.122), (tabulated_crack([0, 9], [2, 2]), 2)])
def test_paris_closed_form(m, shape, y):
    found = grow(cycles((100, 100, 20)), replace(LAW, exponent=m), shape, duration_s=2.0)
    critical = (60 / (y * 150)) ** 2 / pi
    assert (found.ending, found.peak_stress, found.critical_size) == ("toughness", 150, pytest.approx(critical, 1e-9))
    assert found.life_s == pytest.approx(paris_cycles(y * 100, 1e-3, critical, m) / 10, rel=1e-6)
    assert found.time_s == pytest.approx(paris_cycles(y * 100, 1e-3, found.size, m) / 10, rel=1e-6)


@pytest.mark.parametrize(("megapascal", "metre"), [(1, 1000), (1e6, 1), (145.0377, 39.37008)])
@pytest.mark.parametrize(
    ("rate_unit", "per_metre", "intensity_unit", "per_si"),
    [("mm/cycle", 1000, "MPa sqrt(mm)", 31.62278), ("in/cycle", 39.37008, "ksi sqrt(in)", 1 / 1.098843)],
)
def test_units_change_nothing(megapascal, metre, rate_unit, per_metre, intensity_unit, per_si):
    rows = np.array([(100, 100, 1), (40, 0, 30)])
    expected = grow(cycles(*rows), replace(LAW, threshold=4), edge_crack(0.05))
    law = replace(LAW, rate_unit=rate_unit, intensity_unit=intensity_unit, toughness=60 * per_si, threshold=4 * per_si)
    law = replace(law, coefficient=1e-11 * per_metre / per_si**3)
    assert law.doubt == ""
    loading, shape = cycles(*rows * [megapascal, megapascal, 1]), edge_crack(0.05 * metre)
    found = grow_crack(loading, 1.0, law, shape, 1e-3 * metre, megapascal=megapascal, metre=metre)
    assert (found.life_s, found.critical_size / metre) == pytest.approx((expected.life_s, expected.critical_size), 1e-4)


def test_a_mistaken_unit_is_doubted():
    assert "1e-11 m a cycle" in replace(LAW, rate_unit="mm/cycle").doubt
    assert "0.00032 m a cycle" in replace(LAW, intensity_unit="MPa sqrt(mm)").doubt


@pytest.mark.parametrize(
    ("options", "mean", "driving"),
    [
        ({"walker_exponent": 0.4}, 150, 100 / 0.5**0.6),  # dK / (1 - R)^(1 - g), with R = 0.5
        ({"walker_exponent": 0.4}, 50, 100),
        ({"walker_exponent": 0.4}, 0, 50),
        ({"walker_exponent": 0.0}, 150, 200),
        ({"tension_only": True}, 20, 70),
        ({}, -80, 100),
    ],
)
def test_stress_ratio(options, mean, driving):
    found = grow(cycles((100, mean, 1)), replace(LAW, **options), final_size=0.01)
    assert (found.ending, found.life_s) == ("final size", pytest.approx(paris_cycles(driving, 1e-3, 0.01), rel=1e-6))


def test_a_duty_cycle_with_a_threshold_on_a_finite_strip_cycle_by_cycle():
    rows, law = [(220, 110, 1), (60, 170, 12)], replace(LAW, threshold=8, walker_exponent=0.5)
    size, passes = 1e-3, 0
    while 220 * sqrt(pi * size / np.cos(pi * size / 0.04)) < 60:
        passes += 1
        for stress_range, mean, count in rows:
            highest = (mean + stress_range / 2) * sqrt(pi * size / np.cos(pi * size / 0.04))
            driving = highest * (stress_range / (mean + stress_range / 2)) ** 0.5
            size += count * 1e-11 * driving**3 * (driving > 8)
    assert grow(cycles(*rows), law, centre_crack(0.04)).life_s == pytest.approx(passes, 3e-4)


def test_the_ways_a_life_ends():
    loading, law = cycles((100, 50, 1)), replace(LAW, threshold=5)  # dK is 5.6 at the start
    dormant, critical = grow(loading, law, initial=5e-4), grow(loading, initial=0.2)
    assert (dormant.ending, dormant.life_s, dormant.size.tolist()) == ("threshold", 1e20, [5e-4])
    assert (critical.ending, critical.life_s) == ("toughness", 0)
    arrested = grow(loading, law, tabulated_crack([1e-3, 4e-3], [1, 0.1]))
    assert arrested.ending == "threshold"
    assert 100 * (1.3 - 300 * arrested.size[-1]) * sqrt(pi * arrested.size[-1]) == pytest.approx(5, rel=1e-3)
    through = grow(loading, shape=surface_crack(0.005))
    assert (through.ending, through.critical_size) == ("geometry", pytest.approx(0.004))
    assert grow(CountedCycles.joined([])).life_s == grow(cycles((9, -9, 1)), replace(LAW, tension_only=True)).life_s
    assert grow(CountedCycles.joined([])).life_s == 1e20


def test_geometry_factors_against_other_solutions():
    share = np.linspace(0, 0.6, 7)
    gross_and_brown = np.polyval([30.382, -21.710, 10.550, -0.231, 1.122], share)
    assert edge_crack(1).factor(share) == pytest.approx(gross_and_brown, rel=0.01)  # each claims 0.5 %
    isida = [1.0246, 1.1094, 1.3033]  # at 2a/W = 0.2, 0.4 and 0.6
    assert centre_crack(2).factor(share[2::2]) == pytest.approx(isida, rel=0.003)
    # Where it is shallow, a long surface crack is an edge crack, and a round one has 0.73 at the surface.
    assert surface_crack(1, 1e-4).factor(1e-4) == pytest.approx(1.122, rel=0.01)
    assert surface_crack(1).factor(1e-4) == pytest.approx(0.728, rel=0.002)
    # Newman and Raju's equation by hand, at a/t = 0.5, a/c = 1 and c/b = 0.2: 10.4 MPa sqrt(m) at the surface.
    assert 100 * sqrt(pi * 0.005) * surface_crack(0.01, 1, 0.05).factor(0.005) == pytest.approx(10.4, abs=0.05)


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_listed_cycles_do_the_methods_own_damage(method):
    curve = SNCurve.power_law(stress="range", slope=3.3, strength=100, cycles=1e6)
    moments = SpectralMoments.of_lines([10, 70], [400, 150], moment_orders([method], [curve]))
    found = spectral_cycles(moments, 60.0, method, slope=3.3)
    assert found.damage(curve).sum() == pytest.approx(spectral_damage(moments, curve, 60.0, method), rel=1e-8)


def test_a_narrow_band_beside_counted_cycles():
    random = spectral_cycles(SpectralMoments.of_lines([10], [400]), 60.0, "hancock", slope=3)
    rayleigh = 600 * (8 * 400) ** 1.5  # times an incomplete gamma function: the sum of S^3 above a level
    loading = CountedCycles.joined([random, cycles((150, 75, 2))])
    equivalent = (rayleigh * gamma(2.5) + 2 * 150**3) ** (1 / 3)
    found = grow(loading, duration_s=60.0, final_size=0.01)
    assert found.life_s == pytest.approx(60 * paris_cycles(equivalent, 1e-3, 0.01), rel=1e-6)
    sizes = np.geomspace(1e-3, 0.01, 2000)
    speed = 1e-11 * (pi * sizes) ** 1.5 * rayleigh * gamma(2.5) * gammaincc(2.5, 5**2 / (pi * sizes * 8 * 400))
    found = grow(random, replace(LAW, threshold=5), duration_s=60.0, final_size=0.01)
    assert found.life_s == pytest.approx(60 * np.sum(np.diff(sizes) / np.sqrt(speed[1:] * speed[:-1])), rel=2e-3)


def test_the_critical_size_under_random_stress_is_not_set_by_how_the_duty_cycle_is_cut():
    moments = SpectralMoments.of_lines([10], [1600])
    second, minute = (grow(spectral_cycles(moments, t, "hancock", slope=3), duration_s=t) for t in (1.0, 60.0))
    assert second.critical_size == pytest.approx(minute.critical_size, rel=1e-3)
    assert 4 < second.peak_stress / 40 < 5.3  # Rayleigh: what one peak in 3e3 to 1e6 reaches


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(LAW, rate_unit="mm"), "mm/cycle"),
        (lambda: replace(LAW, threshold=60), "below the toughness"),
        (lambda: replace(LAW, toughness=inf), "toughness"),
        (lambda: replace(LAW, walker_exponent=2), "from 0 to 1"),
        (lambda: surface_crack(1, 2), "aspect"),
        (lambda: edge_crack(0), "width"),
        (lambda: tabulated_crack([2, 1], [1, 1]), "ascend"),
        (lambda: grow(cycles((1, 1, 1)), shape=centre_crack(2e-3)), "outside the range"),
        (lambda: grow(cycles((1, 1, 1)), final_size=1e-3), "above its initial"),
        (lambda: grow(cycles((1, 1, -1))), "not negative"),
        (lambda: grow(cycles((100, -80, 1))), "never tensile"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()
