"""A simulation of dispatching that can be undone, operation by operation."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.search.dispatch.rules import work_after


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
    now: Array  # count, of `started`; that at the first failure, and the record; steps; failed


def new_floor(shop: Shop, delivery: Array, target: int, rng: Array) -> Floor:
    count, machines = len(shop.job), len(shop.machine_begin) - 1
    latest = target - work_after(shop) - shop.duration - delivery[shop.job]
    load = np.diff(
        np.concatenate(([0], shop.duration[shop.by_machine].cumsum()))[shop.machine_begin]
    )
    leaves = 1 << machines.bit_length()
    per_operation = (integers(count) for _ in range(7))
    per_machine = integers(machines), integers(machines, NONE), target - load
    tournament = integers(2 * leaves, NEVER), np.arange(2 * leaves) % leaves
    now = record(count=int, steps=int, failed=int, first=int, record=int)
    urgency = np.argsort(np.argsort(-latest, kind="stable"))
    return Floor._make((latest, urgency, *per_operation, *per_machine, *tournament, rng, now))


@kernel
def open_floor(shop: Shop, floor: Floor) -> None:
    for job in range(len(shop.release)):
        if shop.job_begin[job] < shop.job_begin[job + 1]:
            _enqueue(shop, floor, shop.job_begin[job], shop.release[job])


@inlined
def is_late(floor: Floor, operation: int) -> bool:
    """Whether the next start, which is this operation's, is too late for its job or machine."""
    return bool(floor.key[1] > min(floor.latest[operation], floor.deadline[floor.winner[1]]))


@inlined
def note_failure(floor: Floor, operation: int) -> None:
    now = floor.now[0]
    now.failed, now.record = operation, max(now.record, now.count)
    now.first = now.first or now.count


@inlined
def start_next(shop: Shop, floor: Floor, slot: int, rival: int) -> None:
    """Start the operation in this slot of the queue of the machine whose turn it is."""
    now, machine, time, operation = floor.now[0], floor.winner[1], floor.key[1], floor.queue[slot]
    floor.start[operation], floor.before[operation] = time, floor.last[machine]
    floor.queued[machine] -= 1
    floor.queue[slot] = floor.queue[shop.machine_begin[machine] + floor.queued[machine]]
    floor.started[now.count], floor.position[operation] = operation, now.count
    floor.rival[operation], floor.last[machine] = rival, operation
    floor.deadline[machine] += shop.duration[operation]
    now.count += 1
    _update(shop, floor, machine)
    if shop.job_successor[operation] != NONE:
        _enqueue(shop, floor, shop.job_successor[operation], time + shop.duration[operation])


@inlined
def free_at(shop: Shop, floor: Floor, machine: int) -> int:
    last = floor.last[machine]
    return 0 if last == NONE else floor.start[last] + shop.duration[last]


@inlined
def undo(shop: Shop, floor: Floor, count: int) -> None:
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
    begin, time = shop.machine_begin[machine], NEVER
    for slot in range(begin, begin + floor.queued[machine]):
        time = min(time, floor.ready[floor.queue[slot]])
    node = len(floor.key) // 2 + machine
    floor.key[node] = max(time, free_at(shop, floor, machine))
    while node > 1:
        node //= 2
        child = 2 * node + int(floor.key[2 * node + 1] < floor.key[2 * node])
        floor.key[node], floor.winner[node] = floor.key[child], floor.winner[child]
