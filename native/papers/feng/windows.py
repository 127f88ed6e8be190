"""The paper's constraint propagation: start-time windows, checked forward from each node."""

from typing import NamedTuple

from shopproof.core.jit import Array, inlined, integers
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.feng.partial import Partial


class Windows(NamedTuple):
    """The windows of the unscheduled operations, machine after machine as in `Shop.by_machine`."""

    pair_test: bool
    load_test: bool
    earliest_end: Array  # LB + duration
    latest_start: Array  # UB
    filled: Array  # per machine: where its windows end
    opening: Array  # per machine: the earliest start of any window
    closing: Array  # per machine: the latest end


def new_windows(shop: Shop, pair_test: bool, load_test: bool) -> Windows:
    size, machines = len(shop.job), len(shop.machine_begin) - 1
    per_machine = (integers(machines) for _ in range(3))
    return Windows(pair_test, load_test, integers(size), integers(size), *per_machine)


@inlined
def is_consistent(shop: Shop, partial: Partial, windows: Windows, makespan: int) -> bool:
    """Whether the tests leave it possible to complete the schedule within `makespan`."""
    return (
        _propagate(shop, partial, windows, makespan)
        and (not windows.load_test or _loads_fit(partial, windows))
        and (not windows.pair_test or _pairs_fit(shop, windows))
    )


@inlined
def _propagate(shop: Shop, partial: Partial, windows: Windows, makespan: int) -> bool:
    """Start each window after its machine is free and its job predecessor can end."""
    for machine in range(len(windows.filled)):
        windows.filled[machine] = shop.machine_begin[machine]
        windows.opening[machine], windows.closing[machine] = NEVER, 0
    for job in range(len(shop.release)):
        first = partial.next_operation[job]
        if first == NONE:
            continue
        deadline, end = min(makespan, shop.deadline[job]), partial.job_free[job]
        for operation in range(first, shop.job_begin[job + 1]):
            machine, duration = shop.machine[operation], shop.duration[operation]
            earliest = max(end, partial.machine_free[machine])
            latest = deadline - partial.job_work[operation]
            if earliest > latest:
                return False
            end, slot = earliest + duration, windows.filled[machine]
            windows.earliest_end[slot], windows.latest_start[slot] = end, latest
            windows.filled[machine] = slot + 1
            windows.opening[machine] = min(windows.opening[machine], earliest)
            windows.closing[machine] = max(windows.closing[machine], latest + duration)
    return True


@inlined
def _loads_fit(partial: Partial, windows: Windows) -> bool:
    """Whether each machine's unscheduled work fits in the span of its windows."""
    for machine in range(len(windows.filled)):
        work = partial.machine_work[machine]
        if work and windows.opening[machine] + work > windows.closing[machine]:
            return False
    return True


@inlined
def _pairs_fit(shop: Shop, windows: Windows) -> bool:
    """Whether every two operations on a machine fit in one order or the other."""
    for machine in range(len(windows.filled)):
        begin, highest_end, lowest_start = shop.machine_begin[machine], 0, NEVER
        for one in range(begin, windows.filled[machine]):
            end, start = windows.earliest_end[one], windows.latest_start[one]
            if (highest_end > start) & (end > lowest_start):
                for other in range(begin, one):
                    if (windows.earliest_end[other] > start) & (end > windows.latest_start[other]):
                        return False
            highest_end, lowest_start = max(highest_end, end), min(lowest_start, start)
    return True
