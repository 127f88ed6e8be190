"""Dispatching with repairs, for shops in which nearly every machine is full until the bound.

There one wrong choice soon leaves a machine waiting that has no time to spare, and from then on the
schedule falls apart. So the simulation stops at the first operation that starts too late. It
follows the chain of what held that operation up, reverses a choice on it, and goes on from there.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record, routine
from shopproof.native.kernels.rng import random_below, random_unit
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.search.dispatch.rules import work_after

_SLICE_STEPS, _STEP_WORK = 30_000, 60
# It gives up when it has needed more steps than this, and so many more per operation of progress.
_FREE_STEPS, _STEPS_PER_OPERATION = 5_000_000, 20_000
_LONGEST_CHAIN = 400
# Chances: of keeping a reversal that made things worse; of three ways to pick one, tried in turn.
_WORSE, _BLIND, _FEEDER, _ON_CHAIN = 0.15, 0.1, 0.7, 0.3


class Floor(NamedTuple):
    latest: Array  # per operation: the latest start that its job allows
    urgency: Array
    ready: Array
    start: Array
    before: Array  # per operation: the one before it on its machine
    rival: Array  # per operation: one that was ready too when it started, or NONE
    position: Array  # per operation: its place in `started`
    started: Array
    queue: Array  # per machine, from its place in `by_machine`: operations that have a `ready`
    queued: Array  # per machine: how many
    last: Array  # per machine
    deadline: Array  # per machine: the latest time at which it can go on
    key: Array  # a tournament over the machines' next starts
    winner: Array
    rng: Array
    now: Array  # count, of `started`; steps; failed, the operation that is too late; record


def packed(
    shop: Shop, delivery: Array, target: int, rng: Array
) -> Generator[int, None, Array | None]:
    """Yields the work that it does. Returns starts that keep the target, if it finds any."""
    floor = _new_floor(shop, delivery, target, rng)
    now = floor.now[0]
    _open(shop, floor)
    first = now["record"] = now["count"]
    while now["steps"] < _FREE_STEPS + _STEPS_PER_OPERATION * (now["record"] - first):
        _repair(shop, floor, now["steps"] + _SLICE_STEPS)
        if now["count"] == len(shop.job):
            return floor.start
        yield _SLICE_STEPS * _STEP_WORK
    return None


def _new_floor(shop: Shop, delivery: Array, target: int, rng: Array) -> Floor:
    count, machines = len(shop.job), len(shop.machine_begin) - 1
    latest = target - work_after(shop) - shop.duration - delivery[shop.job]
    load = np.diff(
        np.concatenate(([0], shop.duration[shop.by_machine].cumsum()))[shop.machine_begin]
    )
    leaves = 1 << machines.bit_length()
    per_operation = (integers(count) for _ in range(7))
    per_machine = integers(machines), integers(machines, NONE), target - load
    tournament = integers(2 * leaves, NEVER), np.arange(2 * leaves) % leaves
    now = record(count=int, steps=int, failed=int, record=int)
    urgency = np.argsort(np.argsort(-latest, kind="stable"))
    return Floor._make((latest, urgency, *per_operation, *per_machine, *tournament, rng, now))


@kernel
def _open(shop: Shop, floor: Floor) -> None:
    for job in range(len(shop.release)):
        if shop.job_begin[job] < shop.job_begin[job + 1]:
            _enqueue(shop, floor, shop.job_begin[job], shop.release[job])
    _run(shop, floor)


@kernel
def _repair(shop: Shop, floor: Floor, until: int) -> None:
    """Keep a reversal unless the first failure comes earlier for it, and now and then even so."""
    now, urgency = floor.now[0], floor.urgency
    while now.steps < until and now.count < len(floor.started):
        now.steps += 10
        now.record = max(now.record, now.count)
        chosen, passed = _suspect(shop, floor)
        if chosen == NONE:
            continue
        reached, position = _failure_time(shop, floor), floor.position[chosen]
        for _ in range(2):
            urgency[chosen], urgency[passed] = urgency[passed], urgency[chosen]
            _undo(shop, floor, position)
            _run(shop, floor)
            if now.count == len(floor.started) or _failure_time(shop, floor) >= reached:
                break
            if random_unit(floor.rng) < _WORSE:
                break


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
        floor.start[operation], floor.before[operation] = time, floor.last[machine]
        if time > min(floor.latest[operation], floor.deadline[machine]):
            now.failed = operation
            return
        floor.queued[machine] -= 1
        floor.queue[best] = floor.queue[begin + floor.queued[machine]]
        floor.started[now.count], floor.position[operation] = operation, now.count
        floor.rival[operation], floor.last[machine] = rival, operation
        floor.deadline[machine] += shop.duration[operation]
        now.count += 1
        _update(shop, floor, machine)
        if shop.job_successor[operation] != NONE:
            _enqueue(shop, floor, shop.job_successor[operation], time + shop.duration[operation])


@inlined
def _undo(shop: Shop, floor: Floor, count: int) -> None:
    now = floor.now[0]
    while now.count > count:
        now.count -= 1
        now.steps += 1
        operation = floor.started[now.count]
        successor, machine = shop.job_successor[operation], shop.machine[operation]
        if successor != NONE:
            theirs = shop.machine[successor]
            floor.queued[theirs] -= 1
            slot = end = shop.machine_begin[theirs] + floor.queued[theirs]
            while floor.queue[slot] != successor:
                slot -= 1
            floor.queue[slot] = floor.queue[end]
            _update(shop, floor, theirs)
        floor.last[machine] = floor.before[operation]
        floor.deadline[machine] -= shop.duration[operation]
        _enqueue(shop, floor, operation, floor.ready[operation])


@inlined
def _enqueue(shop: Shop, floor: Floor, operation: int, ready: int) -> None:
    machine = shop.machine[operation]
    floor.queue[shop.machine_begin[machine] + floor.queued[machine]] = operation
    floor.queued[machine] += 1
    floor.ready[operation] = ready
    _update(shop, floor, machine)


@inlined
def _update(shop: Shop, floor: Floor, machine: int) -> None:
    begin, last, time = shop.machine_begin[machine], floor.last[machine], NEVER
    for slot in range(begin, begin + floor.queued[machine]):
        time = min(time, floor.ready[floor.queue[slot]])
    node = len(floor.key) // 2 + machine
    floor.key[node] = max(time, 0 if last == NONE else floor.start[last] + shop.duration[last])
    while node > 1:
        node //= 2
        child = 2 * node + int(floor.key[2 * node + 1] < floor.key[2 * node])
        floor.key[node], floor.winner[node] = floor.key[child], floor.winner[child]
