"""One node of the tree, laid open as in the paper's Table 2."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array, kernel
from shopproof.native.kernels.shop import NONE, Shop, flatten
from shopproof.native.papers.feng.partial import Partial, append, empty_partial
from shopproof.native.papers.feng.windows import Windows, is_consistent, new_windows


class Node(NamedTuple):
    bound: int  # B12
    windows: tuple[tuple[int, int], ...]  # per operation; a scheduled one has its start twice
    cut: bool


def examine(
    instance: Instance, path: Iterable[int], makespan: int, *, pair_test: bool, load_test: bool
) -> Node:
    """The node at which these operations are scheduled, in a search for `makespan` or less."""
    shop = flatten(instance)
    partial, operations = empty_partial(shop), np.array(list(path), np.int64)
    tests = new_windows(shop, pair_test, load_test)
    cut = not _passes(shop, partial, tests, operations, makespan)
    # Propagation stops at the first empty window, so the windows are read with time to spare.
    spare = instance.horizon
    _passes(shop, partial, tests, operations[:0], makespan + spare)
    windows = [(int(start), int(start)) for start in partial.start]
    slots = shop.machine_begin.copy()
    for operation in np.setdiff1d(np.arange(len(shop.job)), operations):
        slot = slots[shop.machine[operation]]
        slots[shop.machine[operation]] += 1
        earliest = tests.earliest_end[slot] - shop.duration[operation]
        windows[operation] = int(earliest), int(tests.latest_start[slot] - spare)
    waiting = partial.next_operation[partial.next_operation != NONE]
    by_job = max((windows[each][0] + partial.job_work[each] for each in waiting), default=0)
    by_machine = (partial.machine_free + partial.machine_work).max()
    return Node(int(max(by_job, by_machine)), tuple(windows), cut)


@kernel
def _passes(shop: Shop, partial: Partial, windows: Windows, path: Array, makespan: int) -> bool:
    for operation in path:
        append(shop, partial, operation)
    return is_consistent(shop, partial, windows, makespan)
