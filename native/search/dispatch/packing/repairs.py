"""Reverse one of the choices that held the late operation up, and dispatch again from there."""

from shopproof.core.jit import inlined, kernel, routine
from shopproof.native.kernels.rng import random_below, random_unit
from shopproof.native.kernels.shop import NONE, Shop
from shopproof.native.search.dispatch.packing.floor import (
    Floor,
    is_late,
    note_failure,
    start_next,
    undo,
)

_LONGEST_CHAIN = 400
# Chances: of keeping a reversal that made things worse; of three ways to pick one, tried in turn.
_WORSE, _BLIND, _FEEDER, _ON_CHAIN = 0.15, 0.1, 0.7, 0.3


@kernel
def repair(shop: Shop, floor: Floor, until: int) -> bool:
    """Keep a reversal unless the first failure comes earlier for it, and now and then even so."""
    now, urgency = floor.now[0], floor.urgency
    if not now.steps:
        _run(shop, floor)
    while now.steps < until and now.count < len(floor.started):
        now.steps += 10
        chosen, passed = _suspect(shop, floor)
        if chosen == NONE:
            continue
        reached, position = _failure_time(shop, floor), floor.position[chosen]
        for _ in range(2):
            urgency[chosen], urgency[passed] = urgency[passed], urgency[chosen]
            undo(shop, floor, position)
            _run(shop, floor)
            if now.count == len(floor.started) or _failure_time(shop, floor) >= reached:
                break
            if random_unit(floor.rng) < _WORSE:
                break
    return True


@inlined
def _failure_time(shop: Shop, floor: Floor) -> int:
    failed = floor.now[0].failed
    return min(floor.latest[failed], floor.deadline[shop.machine[failed]])


@inlined
def _suspect(shop: Shop, floor: Floor) -> tuple[int, int]:
    """An operation that was started, and one that it kept waiting."""
    now = floor.now[0]
    if random_unit(floor.rng) < _BLIND:
        back = int(len(floor.last) ** (1.5 * random_unit(floor.rng)))
        for position in range(now.count - back, max(-1, now.count - back - _LONGEST_CHAIN), -1):
            if floor.rival[floor.started[position]] != NONE:
                return floor.started[position], floor.rival[floor.started[position]]
        return NONE, NONE
    operation = now.failed
    if random_unit(floor.rng) < _FEEDER:
        operation, chosen = _late_feeder(shop, floor)
        if chosen != NONE:
            return chosen, operation
    for _ in range(_LONGEST_CHAIN):
        before, waited = floor.before[operation], floor.ready[operation] < floor.start[operation]
        if not waited:
            operation = shop.job_predecessor[operation]
        elif floor.ready[operation] <= floor.start[before] and random_unit(floor.rng) < _ON_CHAIN:
            return before, operation
        else:
            operation = before
        if operation == NONE:
            break
    return NONE, NONE


@inlined
def _late_feeder(shop: Shop, floor: Floor) -> tuple[int, int]:
    """An operation whose job could have reached the starved machine in time, and what went first.

    Failing that, any operation on its way to the machine, and NONE.
    """
    starved = shop.machine[floor.now[0].failed]
    feeder, chosen, feeders, arrivals = floor.now[0].failed, NONE, 0, 0
    for machine in range(len(floor.last)):
        begin = shop.machine_begin[machine]
        for queued in floor.queue[begin : begin + floor.queued[machine]]:
            if machine == starved:
                operation, arrivals = shop.job_predecessor[queued], arrivals + 1
                if operation == NONE:
                    continue
                if not feeders and not random_below(floor.rng, arrivals):
                    feeder = operation
                before = floor.before[operation]
            else:
                operation, successor, before = (
                    queued,
                    shop.job_successor[queued],
                    floor.last[machine],
                )
                if successor == NONE or shop.machine[successor] != starved:
                    continue
            in_time = floor.deadline[starved] - shop.duration[operation]
            while before != NONE and floor.start[before] > in_time:
                before = floor.before[before]
            if before != NONE and floor.start[before] >= floor.ready[operation]:
                feeders += 1
                if not random_below(floor.rng, feeders):
                    feeder, chosen = operation, before
    return feeder, chosen


@routine
def _run(shop: Shop, floor: Floor) -> None:
    """Dispatch to the end, or up to an operation that would start too late."""
    now = floor.now[0]
    while now.count < len(floor.started):
        machine, time = floor.winner[1], floor.key[1]
        begin, best, rival, rivals = shop.machine_begin[machine], NONE, NONE, 0
        for slot in range(begin, begin + floor.queued[machine]):
            if floor.ready[floor.queue[slot]] <= time:
                other = slot
                if (
                    best == NONE
                    or floor.urgency[floor.queue[slot]] > floor.urgency[floor.queue[best]]
                ):
                    best, other = slot, best
                rivals += other != NONE
                if other != NONE and (rivals == 1 or not random_below(floor.rng, rivals)):
                    rival = floor.queue[other]
        operation = floor.queue[best]
        now.steps += 1 + floor.queued[machine] // 16
        if is_late(floor, operation):
            floor.start[operation], floor.before[operation] = time, floor.last[machine]
            note_failure(floor, operation)
            return
        start_next(shop, floor, best, rival)
