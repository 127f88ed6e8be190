"""The possible starts of each operation, and section 2.1: enforcing consistency on them."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel
from shopproof.native.kernels.shop import NONE, Shop


class Domains(NamedTuple):
    """Operation o may start at t if earliest[o] <= t <= latest[o] and removed[o, t] is 0."""

    earliest: Array
    latest: Array
    removed: Array  # the level of the search that made this hole, counted from 1
    scheduled: Array
    conflict: Array  # the set C of the last failure


def new_domains(shop: Shop, makespan: int) -> Domains:
    size = len(shop.job)
    return Domains(
        earliest=shop.release[shop.job],
        latest=np.minimum(shop.deadline, makespan)[shop.job] - shop.duration,
        removed=np.zeros((size, makespan + 1), np.int16),
        scheduled=np.zeros(size, bool),
        conflict=np.zeros(size, bool),
    )


def new_counts(makespan: int) -> Array:
    return integers(makespan + 2)


@inlined
def rivals(shop: Shop, operation: int) -> slice:
    """Where `by_machine` has the operations on the same machine, this one among them."""
    machine = shop.machine[operation]
    return slice(shop.machine_begin[machine], shop.machine_begin[machine + 1])


@kernel
def enforce_consistency(shop: Shop, domains: Domains, level: int, watched: Array) -> bool:
    """Propagate to a fixed point, then check the capacity for sets that meet `watched`."""
    for operation in range(len(shop.job)):
        domains.conflict[operation] = False
    changed = True
    while changed:
        if not _propagate_precedence(shop, domains):
            return False
        changed = _propagate_resources(shop, domains, level)
    for operation in range(len(shop.job)):
        if watched[operation] and _overloaded(shop, domains, operation):
            return False
    return True


@inlined
def _propagate_precedence(shop: Shop, domains: Domains) -> bool:
    """Push the ends of the domains along each job and past holes. False if one is empty."""
    earliest, latest, removed = domains.earliest, domains.latest, domains.removed
    for operation in range(len(shop.job)):
        before, time = shop.job_predecessor[operation], earliest[operation]
        if before != NONE:
            time = max(time, earliest[before] + shop.duration[before])
        while time <= latest[operation] and removed[operation, time]:
            time += 1
        earliest[operation] = time
        if time > latest[operation]:
            domains.conflict[operation] = True
            return False
    for operation in range(len(shop.job) - 1, -1, -1):
        after, time = shop.job_successor[operation], latest[operation]
        if after != NONE:
            time = min(time, latest[after] - shop.duration[operation])
        while removed[operation, time]:  # the earliest start is still there to stop at
            time -= 1
        latest[operation] = time
    return True


@inlined
def _propagate_resources(shop: Shop, domains: Domains, level: int) -> bool:
    """Remove the starts that overlap a rival wherever it goes. True if an end has gone."""
    earliest, latest, changed = domains.earliest, domains.latest, False
    for rival in range(len(shop.job)):
        end = earliest[rival] + shop.duration[rival]
        for operation in shop.by_machine[rivals(shop, rival)]:
            if operation == rival or domains.scheduled[operation]:
                continue
            low = max(earliest[operation], latest[rival] - shop.duration[operation] + 1)
            high = min(latest[operation], end - 1)
            for time in range(low, high + 1):
                if not domains.removed[operation, time]:
                    domains.removed[operation, time] = level
                    changed |= time == earliest[operation] or time == latest[operation]
    return changed


@inlined
def _overloaded(shop: Shop, domains: Domains, member: int) -> bool:
    """Whether some unscheduled operations, this one among them, outlast the span they share.

    If any such set does, so does the set of all that lie within its span.
    """
    if domains.scheduled[member]:
        return False
    for first in shop.by_machine[rivals(shop, member)]:
        begin = domains.earliest[first]
        if domains.scheduled[first] or begin > domains.earliest[member]:
            continue
        for last in shop.by_machine[rivals(shop, member)]:
            end = domains.latest[last] + shop.duration[last]
            if not _lies_within(shop, domains, member, begin, end):
                continue
            work = 0
            for other in shop.by_machine[rivals(shop, member)]:
                work += shop.duration[other] * _lies_within(shop, domains, other, begin, end)
            if work > end - begin:
                for other in shop.by_machine[rivals(shop, member)]:
                    domains.conflict[other] = _lies_within(shop, domains, other, begin, end)
                return True
    return False


@inlined
def _lies_within(shop: Shop, domains: Domains, operation: int, begin: int, end: int) -> bool:
    return (
        not domains.scheduled[operation]
        and begin <= domains.earliest[operation]
        and domains.latest[operation] + shop.duration[operation] <= end
    )
