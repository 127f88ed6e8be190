"""Choosing machines so that the highest load is low, whatever the order of the operations."""

import numpy as np

from shopproof.core.jit import Array, inlined, kernel
from shopproof.native.kernels.options import Options

_SQUARINGS = 8
_PASSES = 4  # per power


def fastest_options(options: Options) -> Array:
    least = np.minimum.reduceat(options.duration, options.begin[:-1])
    fastest = np.flatnonzero(options.duration == least[options.operation])
    return fastest[np.searchsorted(fastest, options.begin[:-1])]


def balanced_options(options: Options) -> Array:
    """An option per operation, such that no single change lowers the sum of the loads' powers.

    The power doubles from 2 on. Low ones keep the total work small, and high ones level the peaks.
    """
    chosen = fastest_options(options)
    load = np.bincount(options.machine[chosen], options.duration[chosen], options.machine_count)
    for squarings in range(1, _SQUARINGS + 1):
        for _ in range(_PASSES):
            if not _level(options, chosen, load, 1 / load.max(), squarings):
                break
    return chosen


@kernel
def _level(options: Options, chosen: Array, load: Array, scale: float, squarings: int) -> int:
    """Give each operation in turn its cheapest option. Returns how many changed."""
    changed = 0
    for operation in range(len(chosen)):
        best = old = chosen[operation]
        load[options.machine[old]] -= options.duration[old]
        least = _rise(load[options.machine[old]], options.duration[old], scale, squarings)
        for option in range(options.begin[operation], options.begin[operation + 1]):
            rise = _rise(load[options.machine[option]], options.duration[option], scale, squarings)
            if rise < least:
                best, least = option, rise
        load[options.machine[best]] += options.duration[best]
        chosen[operation] = best
        changed += best != old
    return changed


@inlined
def _rise(load: float, duration: int, scale: float, squarings: int) -> float:
    before, after = load * scale, min(4.0, (load + duration) * scale)  # lest the power overflow
    for _ in range(squarings):
        before, after = before * before, after * after
    return after - before
