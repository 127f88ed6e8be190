"""The cost of inserting a job into a partial flow-shop order, at all positions at once.

One pass forwards and one backwards give a floor under each position's cost. For makespan the floor
is exact (Taillard's acceleration). Weighted tardiness is convex in the times at which the stages
become free, so its slopes along the critical paths give a floor that rules out most positions
without scheduling the jobs behind them, and cuts the others short.
"""

from typing import NamedTuple

from shopproof.core.jit import Array, inlined, integers, routine
from shopproof.native.kernels.permutation import (
    INFEASIBLE,
    UNLIMITED,
    FlowShop,
    append,
    overrun,
    prepend,
    tardiness,
)
from shopproof.native.kernels.shop import NONE


class Profile(NamedTuple):
    """What is known of the partial order last scanned. Row k is about its first or last k jobs."""

    scanned: Array  # that order, ended by NONE
    head: Array  # when each stage is free after the first k
    late: Array  # weighted tardiness of the first k
    missed: Array  # time past the deadlines of the first k
    slope: Array  # what the jobs after the first k lose per unit that a stage is free later
    tail: Array  # time from the start of the last k on each stage to the end
    forced: Array  # the makespan that the releases of the last k force
    floor: Array  # per position, for the job last scanned
    free: Array  # scratch, per stage


def new_profile(shop: FlowShop) -> Profile:
    jobs, stages = shop.duration.shape
    head, slope, tail = (integers((jobs + 1, stages)) for _ in range(3))
    late, missed, forced, floor = (integers(jobs + 1) for _ in range(4))
    scanned = integers(jobs + 1, NONE)
    return Profile(scanned, head, late, missed, slope, tail, forced, floor, integers(stages))


@routine
def best_insertion(
    shop: FlowShop, profile: Profile, order: Array, job: int, limit: int, break_ties: bool
) -> tuple[int, int]:
    """The cheapest position for the job and its cost, or NONE if none costs less than `limit`.

    Of equal positions it takes the first. With `break_ties` it takes the last or, for makespan,
    the one that delays the next job least.
    """
    scan(shop, profile, order, job)
    floor = profile.floor[: len(order) + 1]
    lowest = 0
    for position in range(len(floor)):
        if floor[position] < floor[lowest]:
            lowest = position
    if floor[lowest] >= limit:
        return NONE, limit
    if break_ties and not (shop.minimises_tardiness or shop.has_deadlines):
        return _least_delaying(shop, profile, order, job, lowest), floor[lowest]
    limit = min(limit, insertion_cost(shop, profile, order, job, lowest, limit) + 1)
    best = NONE
    for step in range(len(floor)):
        position = len(order) - step if break_ties else step
        if floor[position] < limit:
            cost = insertion_cost(shop, profile, order, job, position, limit)
            if cost < limit:
                best, limit = position, cost
    return best, limit


@routine
def scan(shop: FlowShop, profile: Profile, order: Array, job: int) -> None:
    """Fill the profile for this order and job. What the last order shares with it is reused."""
    length, head, free = len(order), profile.head, profile.free
    same_first, same_last = _remember(profile.scanned, order)
    for k in range(same_first, length):
        end = append(shop, order[k], head[k], head[k + 1])
        profile.late[k + 1] = profile.late[k] + tardiness(shop, order[k], end)
        profile.missed[k + 1] = profile.missed[k] + overrun(shop, order[k], end)
    if shop.minimises_tardiness:
        _find_slopes(shop, profile, order)
        for k in range(length + 1):
            own = tardiness(shop, job, append(shop, job, head[k], free))
            profile.floor[k] = profile.late[length] + own + _loss(profile, k)
        return
    for k in range(same_last, length):
        forced = prepend(shop, order[length - 1 - k], profile.tail[k], profile.tail[k + 1])
        profile.forced[k + 1] = max(profile.forced[k], forced)
    for k in range(length + 1):
        time, makespan = shop.release[job], profile.forced[length - k]
        before, after = head[k], profile.tail[length - k]
        for stage in range(len(free)):
            time = max(time, before[stage]) + shop.duration[job, stage]
            makespan = max(makespan, time + after[stage])
        profile.floor[k] = makespan


@routine
def insertion_cost(
    shop: FlowShop, profile: Profile, order: Array, job: int, position: int, limit: int
) -> int:
    """After `scan`: the cost with the job at this position, or `limit` if that is less."""
    length, free, floor = len(order), profile.free, profile.floor[position]
    if not (shop.minimises_tardiness or shop.has_deadlines):
        return min(floor, limit)
    end = append(shop, job, profile.head[position], free)
    late = profile.late[length] + tardiness(shop, job, end)
    missed = profile.missed[length] + overrun(shop, job, end)
    for k in range(position, length + 1):
        if missed:
            floor = INFEASIBLE + missed
        elif shop.minimises_tardiness:
            floor = late + _loss(profile, k)
        if floor >= limit or k == length:
            break
        end = append(shop, order[k], free, free)
        late += tardiness(shop, order[k], end) - (profile.late[k + 1] - profile.late[k])
        missed += overrun(shop, order[k], end) - (profile.missed[k + 1] - profile.missed[k])
    return min(floor, limit)


@inlined
def _remember(scanned: Array, order: Array) -> tuple[int, int]:
    """Store the order. Returns how many first and last jobs it shares with the one before."""
    old_length = 0
    while scanned[old_length] != NONE:
        old_length += 1
    shortest = min(old_length, len(order))
    first = last = 0
    while first < shortest and scanned[first] == order[first]:
        first += 1
    while last < shortest and scanned[old_length - 1 - last] == order[len(order) - 1 - last]:
        last += 1
    for k in range(first, len(order)):
        scanned[k] = order[k]
    scanned[len(order)] = NONE
    return first, last


@inlined
def _find_slopes(shop: FlowShop, profile: Profile, order: Array) -> None:
    """Send each tardy job's weight back along its critical path."""
    stages = len(profile.free)
    for stage in range(stages):
        profile.slope[len(order), stage] = 0
    for k in range(len(order) - 1, -1, -1):
        job, before, after = order[k], profile.head[k], profile.head[k + 1]
        slope, next_slope = profile.slope[k], profile.slope[k + 1]
        carried = shop.weight[job] if after[stages - 1] >= shop.due[job] else 0
        for done in range(stages):
            stage = stages - 1 - done
            carried += next_slope[stage]
            waited_for_stage = after[stage] - shop.duration[job, stage] == before[stage]
            slope[stage] = carried * waited_for_stage
            carried -= slope[stage]


@inlined
def _loss(profile: Profile, k: int) -> int:
    """The least that the jobs after the first k lose if the stages are free at `profile.free`."""
    loss = 0
    for stage in range(len(profile.free)):
        loss += profile.slope[k, stage] * (profile.free[stage] - profile.head[k, stage])
    return loss


@inlined
def _least_delaying(shop: FlowShop, profile: Profile, order: Array, job: int, first: int) -> int:
    """Among the positions as cheap as `first`, the one that adds the least idle time."""
    best, least, free = first, UNLIMITED, profile.free
    for position in range(first, len(order) + 1):
        if profile.floor[position] == profile.floor[first]:
            append(shop, job, profile.head[position], free)
            if position < len(order):
                append(shop, order[position], free, free)
            before = profile.head[min(position + 1, len(order))]
            delay = 0
            for stage in range(len(free)):
                delay += min(free[stage] - before[stage], UNLIMITED >> 21)
            if delay < least:
                best, least = position, delay
    return best
