"""Counting cycles, and what a PSD cannot tell.

Rainflow counting finds the loops that the material goes round. It gives the life under any history, and so shows when
a spectral life can be trusted.
"""

from math import gamma

import numpy as np

from helpers import new_plot, save_plot
from modalife.fatigue import SNCurve, spectral_damage
from modalife.fatigue.cross_check import cross_check
from modalife.fatigue.gaussianity import check_record
from modalife.fatigue.rainflow import count_cycles
from modalife.fatigue.strain_life import StrainLife, count_loops, hysteresis_path
from modalife.fatigue.synthesis import line_moments, synthesise

# ## A cycle is a closed loop
#
# This is the example of ASTM E1049, at 150 MPa to its unit, as the elastic stress at a notch. It begins at its highest
# peak, and ends there. [Lesson 6](6_life.md) has the rule: a range that lies within both of its neighbours is a cycle.

history = 150.0 * np.array([5, -1, 3, -4, 4, -2, 1, -3, 5])
cycles = count_cycles(history, "closed")
print("elastic ranges:", *np.sort(cycles.stress_range))
assert sorted(cycles.stress_range / 150) == [3, 4, 7, 9]

# Why that rule? The steel at the notch yields, so its stress and strain go round loops. It also has a memory: when a
# small loop closes, the path goes on along the branch that the loop interrupted. The plot has four closed loops, and
# they are the four cycles.

steel = StrainLife(young=2e5, strength=900, b=-0.09, ductility=0.3, c=-0.5)
strain, stress = hysteresis_path(history, steel)

left, right = new_plot(("reversal", "elastic stress (MPa)"), ("local strain (%)", "local stress (MPa)"))
left.plot(history, marker="o")
right.plot(100 * strain, stress)
save_plot(left.figure, "9_rainflow.png")

# Neuber's rule says that yielding lowers the stress and raises the strain, and keeps their product. The life of a loop
# follows from its strain range: that is strain-life.

loops = count_loops(history, steel, correction="morrow", residue="closed")
largest = loops.strain_range.argmax()
print(f"largest loop: {loops.stress_range[largest]:.0f} MPa and a strain of {loops.strain_range[largest]:.2%}")
print(f"life: {1 / loops.damage.sum():.0f} passes")
assert np.isclose(loops.stress_range[largest] * loops.strain_range[largest], 1350**2 / steel.young)

# ## The count referees a formula
#
# A stress with an RMS σ of 20 MPa lies between 45 and 55 Hz. `cross_check` makes Gaussian histories with that PSD and
# counts them. For so narrow a band, Rayleigh's formula of lesson 6 should be nearly right.

SLOPE, RMS = 6, 20.0
curve = SNCurve.power_law(stress="range", slope=SLOPE, strength=100, cycles=2e6)
psd = [45, 55], [RMS**2 / 10] * 2

moments = line_moments(*psd)
rayleigh = moments.zero_crossing_hz * (2 * np.sqrt(2) * RMS / 100) ** SLOPE * gamma(1 + SLOPE / 2) / 2e6
counted = cross_check(*psd, curve)
print(f"counted / Rayleigh: {counted.low / rayleigh:.3f} to {counted.high / rayleigh:.3f}")
assert 0.98 < counted.damage_rate / rayleigh < 1

# ## The same PSD, and twelve times the damage
#
# A vehicle meets smooth roads and rough ones. Take an hour of that stress, and put half of its variance into a tenth
# of the time. Its PSD over the whole record is as before, and so is the life by every spectral method. But damage goes
# as σ⁶, and the rough stretch has σ² five times the average:
#
#     0.1 · 5³ + 0.9 · (5/9)³ = 12.65

DURATION, RATE = 3600, 1500  # s, samples a second
steady = synthesise(*psd, 1 / RATE, DURATION * RATE, seed=1)
rough = steady * np.sqrt(np.where(np.arange(len(steady)) < len(steady) / 10, 5, 5 / 9))

spectral = spectral_damage(moments, curve, DURATION)
ratios = [count_cycles(record).damage(curve).sum() / spectral for record in (steady, rough)]
for name, record, ratio in zip(("steady", "rough"), (steady, rough), ratios, strict=True):
    print(f"{name}: RMS {record.std():.1f} MPa, counted / spectral damage {ratio:.1f}")
assert np.allclose(ratios, [1, 12.65], rtol=0.2)  # three standard errors, for so short a stretch

# The PSD hides the rough stretch, but the record does not. A job that turns a record into a PSD makes this check, and
# warns.

print(*check_record(rough).doubts, sep="\n")
assert check_record(rough).doubts
assert not check_record(steady).doubts

# [Cycles](../cycles.md) has every method's error against the count, and the limits of strain-life.
#
# ## Exercise
#
# Work out the rough record's kurtosis by hand, from its two variances and the Gaussian value of 3. Then find the
# factor on the damage at slopes of 2 and 4. At which slope does the PSD say all, and at which does the kurtosis?
