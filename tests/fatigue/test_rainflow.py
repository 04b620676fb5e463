"""Rainflow counting, against ASTM E1049's example and against the independent `rainflow` package."""

import doctest
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import modalife.fatigue.rainflow
from modalife.fatigue import SNCurve
from modalife.fatigue.histories import rainflow_damage
from modalife.fatigue.mean_stress import MeanStress
from modalife.fatigue.rainflow import CountedCycles, count_cycles
from modalife.fatigue.standard_curves import eurocode_3, strain_life

ASTM_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
CUBIC = SNCurve.power_law(stress="range", slope=3, strength=100, cycles=1e6)
CURVES = {
    "one slope": SNCurve.power_law(stress="amplitude", slope=4.2, strength=50, cycles=2e6),
    "knee and cut-off": eurocode_3(112, 1.0),
    "hundreds of pieces": strain_life(2e5, 900, -0.09, 0.3, -0.5),
    "flat below": SNCurve.from_table(stress="range", cycles=[1e3, 1e7], strengths=[400, 60], below="constant"),
}


def tally(rows):
    """Counts by range and mean: two equal halves are a whole."""
    total = Counter()
    for size, mean, count, *_ in rows:
        total[size, mean] += count
    return {key: count for key, count in total.items() if key[0] > 0}


def ours(*arguments):
    cycles = count_cycles(*arguments)
    return tally(zip(cycles.stress_range, cycles.mean, cycles.count, strict=True))


def theirs(signal):
    """The package drops the end of a signal of two samples, so the last is given twice."""
    return tally(rainflow.extract_cycles([*signal, signal[-1]]))


def test_astm_e1049_example():
    cycles = count_cycles(ASTM_EXAMPLE)
    by_range = [cycles.count[cycles.stress_range == size].sum() for size in range(1, 11)]
    assert by_range == [0, 0, 0.5, 1.5, 0, 0.5, 0, 1.0, 0.5, 0]  # the table of its Fig. 6
    assert doctest.testmod(modalife.fatigue.rainflow).failed == 0


def test_astm_e1049_example_as_a_repeating_history():
    # By hand, from the highest peak round to itself: 5 -1 3 -4 4 -2 1 -3 5.
    assert ours(ASTM_EXAMPLE, "closed") == {(4, 1): 1, (3, -0.5): 1, (7, 0.5): 1, (9, 0.5): 1}


@pytest.mark.parametrize("kind", ["white", "resonant", "plateaus", "between", "drift"])
def test_random_signals_agree_with_the_rainflow_package(kind):
    noise = np.random.default_rng(1).normal(size=20_000)
    signal = {
        "white": noise,
        "resonant": lfilter([1], [1, -1.9, 0.99], noise),
        "plateaus": np.repeat(np.round(2 * noise), 1 + (noise[::-1] > 0)),
        "between": np.interp(np.arange(0, 4000, 0.25), np.arange(4000), noise[:4000]),
        "drift": np.cumsum(noise),
    }[kind]
    assert ours(signal) == theirs(signal)


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.lists(st.integers(-4, 4), min_size=1, max_size=40), st.integers(1, 4))
def test_repeats_are_the_history_laid_end_to_end(signal, repeats):
    """Few levels make ties and plateaus everywhere. One more repeat adds exactly one closed pass."""
    assert ours(signal, "half", repeats) == theirs(signal * repeats)
    assert ours(signal, "closed") == Counter(theirs(signal * 3)) - Counter(theirs(signal * 2))


def test_a_signal_that_closes_nothing_is_all_half_cycles():
    growing = np.arange(1, 2001) * (-1.0) ** np.arange(2000)
    assert ours(growing) == theirs(growing)
    assert ours(growing, "half", 2) == theirs([*growing, *growing])


@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
@pytest.mark.parametrize("correction", [None, "goodman", "gerber", "soderberg"])
def test_a_chunk_has_the_damage_of_the_packages_cycles(curve, correction):
    signals = np.random.default_rng(2).normal(size=(3, 1500)) * [[5], [40], [70]] + [[0], [-30], [100]]
    mean_stress = correction and MeanStress(correction, 600.0, 25.0)
    found = rainflow_damage(signals, 1.0, curve, mean_stress=mean_stress, repeats=3)
    for signal, damage in zip(signals, found.damage, strict=True):
        size, mean, count, *_ = np.array(list(rainflow.extract_cycles(np.tile(signal, 3)))).T
        if correction:
            size = size / (1 - (np.maximum(mean + 25, 0) / 600) ** (2 if correction == "gerber" else 1))
        assert damage == pytest.approx(np.sum(count / curve.cycles_to_failure(size)), rel=1e-11, abs=0)
        assert count_cycles(signal, "half", 3).damage(curve, mean_stress).sum() == pytest.approx(damage, 1e-11, 0)


def test_damage_is_the_power_law_over_two_hundred_decades():
    sizes = np.geomspace(1e-30, 1e35, 999)
    found = rainflow_damage(sizes[:, None] * [0, 1, 0], 1.0, CUBIC)
    assert found.damage == pytest.approx((sizes / 100) ** 3 / 1e6, rel=1e-12, abs=0)


def test_a_range_at_the_cut_off_does_damage_and_one_below_it_none():
    found = rainflow_damage([[0, 50, 0], [0, np.nextafter(50, 0), 0]], 1.0, CUBIC.above(50))
    assert found.damage == pytest.approx([1 / 8e6, 0], rel=1e-12, abs=0)


def test_a_mean_at_the_strength_is_static_failure_in_either_sense():
    signals = [[0, 10, 0, 10, 0], [0, 510, 490, 510, 0], [0, -510, -490, -510, 0], [500] * 5]
    goodman = MeanStress("goodman", 500)
    assert np.isinf(rainflow_damage(signals, 1.0, CUBIC, mean_stress=goodman).damage).tolist() == [0, 1, 1, 1]
    assert np.isinf(count_cycles(signals[1]).damage(CUBIC, goodman).sum())


def test_a_negative_mean_harms_only_where_the_sign_means_nothing():
    for either_sign, factor in ((False, 1), (True, 2)):  # Goodman: 1/(1 - 250/500)
        rule, signal = MeanStress("goodman", 500, either_sign=either_sign), [-300, -200, -300]
        assert rainflow_damage([signal], 1.0, CUBIC, mean_stress=rule).damage == pytest.approx(factor**3 / 1e6)
        assert count_cycles(signal).damage(CUBIC, rule).sum() == pytest.approx(factor**3 / 1e6)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_statistics_of_sines(precision):
    phase = 2 * np.pi * np.arange(4000) / 400 + 0.1  # 10 periods in 2 s
    signals = np.array([1e4 + 3 * np.cos(phase), np.cos(phase) + 0.2 * np.cos(9 * phase), 0 * phase], precision)
    found = rainflow_damage(signals, 2.0, CUBIC, residue="closed")
    assert found.mean == pytest.approx([1e4, 0, 0], abs=1e-3)
    assert found.rms == pytest.approx([3 / np.sqrt(2), np.sqrt(1.04 / 2), 0], rel=1e-4)
    assert (found.zero_crossing_hz[[0, 2]].tolist(), found.peak_hz.tolist()) == ([5, 0], [5, 45, 0])
    assert found.highest - found.lowest == pytest.approx([6, 2.4, 0], rel=1e-3)
    assert found.damage[[0, 2]] == pytest.approx([10 * 0.06**3 / 1e6, 0], rel=1e-3, abs=0)


def test_threads_share_nothing():
    chunks = np.random.default_rng(3).normal(size=(8, 4, 20_000))
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda chunk: rainflow_damage(chunk, 1.0, CUBIC).damage, chunks))
    assert np.array_equal(np.ravel(threaded), rainflow_damage(chunks.reshape(32, -1), 1.0, CUBIC).damage)


def test_the_matrix_holds_every_cycle():
    cycles = CountedCycles.joined([count_cycles(ASTM_EXAMPLE), count_cycles([7.0]), count_cycles([0, 2, 0])])
    range_edges, _, cells = cycles.matrix(2)
    assert (range_edges.tolist(), cells.sum(axis=1).tolist()) == ([0, 4.5, 9], [3, 2])
    assert count_cycles([7.0]).matrix()[2].sum() == 0


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("place", [0, 17, 39])
def test_samples_that_are_not_finite_are_refused(bad, place):
    signal = np.sin(np.arange(40.0))
    signal[place] = bad
    with pytest.raises(ValueError, match=f"sample {place + 1} is"):
        count_cycles(signal)
    with pytest.raises(ValueError, match="finite"):
        rainflow_damage([signal], 1.0, CUBIC)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: count_cycles([]), "one row"),
        (lambda: count_cycles([1, 2], "whole"), "'half' or 'closed'"),
        (lambda: count_cycles([1, 2], "half", 0), "repeats"),
        (lambda: rainflow_damage([1, 2], 1.0, CUBIC), "points, steps"),
        (lambda: rainflow_damage([[1, 2]], 0.0, CUBIC), "duration"),
        (lambda: MeanStress("morrow", 1), "goodman"),
        (lambda: MeanStress("soderberg", 0), "yield strength"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()
