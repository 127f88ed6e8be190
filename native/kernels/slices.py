"""Cutting a kernel's work into slices that are short enough to watch the clock between them."""

import time
from collections.abc import Iterator

from shopproof.core import Context

SLICE_SECONDS = 0.01


def slices(context: Context) -> Iterator[int]:
    """Yield how many steps to run next, until time is up.

    The sizes depend on the machine, so a kernel's result must not depend on where it is cut.
    """
    steps = 1
    while not context.expired():
        started = time.perf_counter()
        yield steps
        steps = next_slice(steps, time.perf_counter() - started)


def next_slice(steps: int, seconds: float) -> int:
    """The size of the slice after one of `steps` that took `seconds`."""
    growth = min(4.0, SLICE_SECONDS / max(seconds, 1e-9))
    return max(1, min(int(steps * growth), 1 << 40))
