"""Synthesised Gaussian histories, their rainflow damage, and the check of a measured record."""

from math import gamma, sqrt

import numpy as np
import pytest
from scipy.signal import csd, lfilter

from modalife.fatigue import SNCurve
from modalife.fatigue import cross_check as module
from modalife.fatigue.cross_check import LongRecord, cross_check, mean_and_margin
from modalife.fatigue.gaussianity import check_record
from modalife.fatigue.histories import rainflow_damage
from modalife.fatigue.synthesis import Synthesiser, line_moments, synthesise

NARROW = ([98.0, 102.0], [100.0, 100.0])  # an RMS of 20
WHITE = ([0.0, 100.0], [4.0, 4.0])


def power_law(slope):
    return SNCurve.power_law(stress="range", slope=slope, strength=100, cycles=1e6)


def rayleigh(slope):
    """The damage a second of NARROW, in closed form."""
    return sqrt((102**3 - 98**3) / 12) * (2 * sqrt(2) * 20 / 100) ** slope * gamma(1 + slope / 2) / 1e6


@pytest.mark.parametrize("slope", [3, 7, 12])
def test_a_narrow_band_meets_rayleigh(slope):
    found = cross_check(*NARROW, power_law(slope))
    assert [found.low, found.high] == pytest.approx([rayleigh(slope)] * 2, rel=0.01)


def test_a_narrow_band_meets_rayleigh_by_plain_counting_too():
    """With no control, which would make up for a wrong variance or wrong tails."""
    history = synthesise(*NARROW, 1 / 3000, 2**23, seed=0)
    duration_s = 2**23 / 3000  # 11,000 independent amplitudes: a standard error of 1.6 % at this slope
    assert rainflow_damage([history], 1.0, power_law(3)).damage[0] / duration_s == pytest.approx(rayleigh(3), rel=0.05)


def test_a_cut_off():
    """At a slope of 2, the share of Rayleigh's damage above x = (S / (2 sqrt(2) rms))^2 is (1 + x) exp(-x)."""
    found = cross_check(*NARROW, power_law(2).above(2 * sqrt(2) * 20 * 2))
    assert found.damage_rate == pytest.approx(rayleigh(2) * 5 * np.exp(-4), rel=0.05)
    unreached = cross_check(*NARROW, power_law(2).above(400), most_samples=1e6)
    assert (unreached.damage_rate, unreached.high) == (0, pytest.approx(3 * 16e-6 / unreached.duration_s, rel=0.01))


def test_a_broad_band_at_a_slope_of_one():
    """The ranges add up to half the distance travelled, whose mean is known: the RMS speed times sqrt(2/pi)."""
    speed = 2 * np.pi * sqrt(4 * 100**3 / 3)
    found = cross_check(*WHITE, power_law(1))
    assert found.damage_rate == pytest.approx(speed * sqrt(2 / np.pi) / 2 / 1e8, rel=0.004)


def test_a_seed_fixes_the_result():
    first, again, other = (cross_check(*WHITE, power_law(4), seed=seed, most_samples=1e6) for seed in (1, 1, 2))
    assert first == again != other


def test_joined_histories_are_counted_as_one():
    periods = np.random.default_rng(0).normal(size=(30, 200)) * 20
    record, starts = LongRecord(power_law(9)), [np.argmax(np.diff(1 * (p >= p.mean())) > 0) + 1 for p in periods]
    whole = np.concatenate([np.roll(period, -start) for period, start in zip(periods, starts, strict=True)])
    expected = rainflow_damage([whole], 1.0, power_law(9), residue="closed").damage[0]
    assert sum(map(record.extend, periods)) == pytest.approx(expected, rel=1e-9)


def test_the_interval_covers_the_truth_and_short_histories_bias_nothing(monkeypatch):
    truth = cross_check(*WHITE, power_law(7), tolerance=0.004).damage_rate
    monkeypatch.setattr(module, "FEWEST_STEPS", 2**12)
    monkeypatch.setattr(module, "SLOW_SHARE", 1.0)
    runs = [cross_check(*WHITE, power_law(7), seed=seed, tolerance=1) for seed in range(60)]
    assert sum(run.low < truth < run.high for run in runs) >= 51  # of 60 at 95 %, fewer come once in 1,000
    assert np.mean([run.damage_rate for run in runs]) == pytest.approx(truth, rel=0.015)


def test_the_control_takes_out_shared_luck():
    control, noise = np.random.default_rng(0).normal(size=(2, 400))
    mean, margin = mean_and_margin(5 + 10 * control + noise, control)
    assert (mean, margin) == (pytest.approx(5, abs=0.15), pytest.approx(1.96 / sqrt(400), rel=0.1))


def test_correlated_channels_have_their_psd_matrix():
    matrix = np.array([[4, 1 + 2j, 4], [1 - 2j, 3, 1 - 2j], [4, 1 + 2j, 4]])  # the third is the first again
    history = synthesise([10, 40, 40, 90], [matrix, matrix, 2 * matrix, 2 * matrix], 1 / 256, 2**18, seed=0)
    assert history[2] == pytest.approx(history[0], abs=1e-5)
    frequency, found = csd(history[None, :], history[:, None], fs=256, nperseg=128)  # conjugates its first argument
    for low, high, level in ((14, 36, 1), (44, 86, 2), (96, 128, 0)):
        band = (frequency > low) & (frequency < high)
        assert found[:, :, band].mean(axis=2) == pytest.approx(level * matrix, abs=0.1)


def test_a_resonance_between_two_lines_keeps_its_power():
    frequency, level = [1, 10.49, 10.5, 10.51, 20], [0, 0, 300, 0, 0]
    assert Synthesiser.of(frequency, level, 0.01, 100).covariance == pytest.approx(3)
    assert line_moments(frequency, level)[0] == pytest.approx(3)


def test_a_measure_of_channels_is_the_scalar_that_it_makes():
    matrix = np.array([[100, 25], [25, 50]])  # the difference of the two has the level 100
    found = cross_check(NARROW[0], [matrix, matrix], power_law(3), measure=lambda each: each[0] - each[1])
    assert found.damage_rate == pytest.approx(rayleigh(3), rel=0.03)


def test_no_stress_does_no_damage():
    assert cross_check([1, 2], [0, 0], power_law(3)).high == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: synthesise(*NARROW, 0.01, 100, 0), "needs a step of"),
        (lambda: synthesise(*NARROW, 0.001, 10**9, 0), "steps"),
        (lambda: synthesise([2, 1], [1, 1], 0.01, 100, 0), "ascend"),
        (lambda: synthesise([1, 2], [1, -1], 0.01, 100, 0), "negative"),
        (lambda: synthesise([1, 2], [[[1, 2], [2, 1]]] * 2, 0.01, 100, 0), "coherence"),
        (lambda: cross_check([1, 2], [np.eye(2)] * 2, power_law(3)), "needs a measure"),
        (lambda: cross_check([0, 1e-3, 1e4], [1e9, 1, 1], power_law(3)), "too wide"),
        (lambda: check_record(np.arange(9)), "64 or more"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def resonance(damping, size, seed):
    """A Gaussian response with ten samples a cycle, after it has settled."""
    radius = np.exp(-damping * 0.6)
    noise = np.random.default_rng(seed).normal(size=size + 5000)
    return lfilter([1], [1, -2 * radius * np.cos(0.6), radius**2], noise)[5000:]


@pytest.mark.parametrize("damping", [10, 0.05, 0.002])
@pytest.mark.parametrize("size", [64, 1000, 20_000])
def test_gaussian_records_raise_few_doubts(damping, size):
    assert sum(bool(check_record(resonance(damping, size, seed)).doubts) for seed in range(200)) <= 2


def test_records_that_a_psd_would_flatter():
    steady, time = resonance(0.05, 40_000, 0), np.linspace(0, 1, 40_000)
    steady /= steady.std()
    impulsive = check_record(np.random.default_rng(0).laplace(size=40_000))
    assert impulsive.kurtosis == pytest.approx(6, rel=0.1)  # Laplace's
    assert [doubt[:12] for doubt in impulsive.doubts] == ["its kurtosis"]
    assert "not stationary" in " ".join(check_record(steady * (1 + time)).doubts)
    assert "drifts" in " ".join(check_record(steady + 3 * time).doubts)
    sine = check_record(np.sin(900 * time))
    assert (sine.kurtosis, sine.doubts) == (pytest.approx(1.5, rel=0.01), [])
    assert check_record(np.ones(99)).doubts == []
