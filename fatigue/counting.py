"""The kernels of rainflow counting. They write into arrays that they are given, so that many signals can share one set.

The four-point rule closes the same cycles as the three-point rule of ASTM E1049, 5.4.4, and what it leaves over, the
residue, is that rule's half cycles.
"""

import numpy as np

from .compiling import compiled
from .moments import Array


@compiled()
def find_reversals(signal: Array, points: Array) -> int:
    """Put the first sample, each peak and valley, and the last sample into `points`, and say how many they are.

    A plateau is one point. `points` may be `signal` itself. No step depends on a branch, which the processor would
    guess wrong at every reversal of a noisy signal.
    """
    last, direction, previous = 0, 0, signal[0]
    points[0] = previous
    for step in range(1, len(signal)):
        value = signal[np.uintp(step)]  # numba tests a signed index for counting from the end
        sense = np.intp(value > previous) - np.intp(value < previous)
        last += (sense != 0) & (sense != direction)
        direction = sense if sense != 0 else direction
        points[np.uintp(last)] = previous = value
    return last + 1


@compiled()
def close_cycles(points: Array, stack: Array, starts: Array, ends: Array) -> tuple[int, int]:
    """The four-point rule: a range that lies within both of its neighbours is a cycle, and is taken out.

    Gives the number of cycles, whose indices in `points` are put into `starts` and `ends`, and the length of the
    residue, whose indices are left in `stack`.
    """
    cycles = depth = 0
    for index in range(len(points)):
        newest = points[np.uintp(index)]
        while depth >= 3:
            first, second = stack[np.uintp(depth - 2)], stack[np.uintp(depth - 1)]
            oldest, start, end = points[stack[np.uintp(depth - 3)]], points[first], points[second]
            inner = abs(end - start)
            if (inner > abs(newest - end)) | (inner > abs(start - oldest)):
                break
            starts[np.uintp(cycles)], ends[np.uintp(cycles)] = first, second
            cycles += 1
            depth -= 2
        stack[np.uintp(depth)] = index
        depth += 1
    return cycles, depth


@compiled()
def round_trip(points: Array) -> Array:
    """The reversals of one period of a repeating signal, from its largest in magnitude to the same one again."""
    largest, trip = np.argmax(np.abs(points)), np.empty(len(points) + 1)
    for index in range(len(trip)):
        trip[index] = points[(largest + index) % len(points)]
    return trip[: find_reversals(trip, trip)]


@compiled()
def pair_up(points: Array, stack: Array, starts: Array, ends: Array) -> tuple[int, int]:
    """As `close_cycles`, but the residue's ranges follow the cycles. Gives the number of cycles, and of both."""
    cycles, depth = close_cycles(points, stack, starts, ends)
    for index in range(depth - 1):
        starts[cycles + index], ends[cycles + index] = stack[index], stack[index + 1]
    return cycles, cycles + depth - 1


@compiled()
def write_cycles(points: Array, starts: Array, ends: Array, count: float, found: Array, at: int) -> int:
    """Write range, mean and count into the three rows of `found` from column `at`, and give the next free column."""
    if count == 0:
        return at
    ranges, means, counts = found[0, at:], found[1, at:], found[2, at:]
    for index in range(len(starts)):
        start, end = points[starts[index]], points[ends[index]]
        ranges[index], means[index], counts[index] = abs(end - start), (start + end) / 2, count
    return at + len(starts)


@compiled()
def count_reversals(points: Array, open_passes: float, closed_passes: float, indices: Array, found: Array) -> int:
    """Fill columns of `found` with the range, mean and count of every cycle, and say how many they are.

    A cycle inside the signal occurs in every pass. The residue is half cycles in an open pass; in a closed one, it is
    joined to its own beginning and counted again.
    """
    stack, starts, ends = indices[0], indices[1], indices[2]
    cycles, both = pair_up(points, stack, starts, ends)
    total = write_cycles(points, starts[:cycles], ends[:cycles], open_passes + closed_passes, found, 0)
    total = write_cycles(points, starts[cycles:both], ends[cycles:both], open_passes / 2, found, total)
    if closed_passes > 0 and both > 0:
        trip = round_trip(points[stack[: both - cycles + 1]])
        cycles, _ = pair_up(trip, stack, starts, ends)  # two halves are left, there and back: one more whole cycle
        total = write_cycles(trip, starts[: cycles + 1], ends[: cycles + 1], closed_passes, found, total)
    return total


def work_arrays(steps: int) -> tuple[Array, Array, Array]:
    """For signals of this length: `points`, `indices` and `found`. Memory that is never written to costs nothing."""
    return np.empty(steps), np.empty((3, steps + 1), dtype=np.uintp), np.empty((3, 2 * steps))
