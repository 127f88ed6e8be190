"""Try the choices depth first, and after each one look ahead for a machine that must starve."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, routine
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.search.dispatch.packing.floor import (
    Floor,
    free_at,
    is_late,
    note_failure,
    start_next,
    undo,
)

_DURATIONS_AHEAD = 5
_REMEMBERED = 1 << 18


class Scout(NamedTuple):
    target: int
    reach: int  # the time that it looks ahead
    arrival: Array  # per machine, from its place in `by_machine`: earliest starts, rising
    work: Array  # the durations that go with them
    arrivals: Array  # per machine: how many
    keys: Array  # per operation: one for having started, and one for being its machine's last
    state: Array  # per count of started operations: the hash of the floor
    seen: Array  # hashes of floors that had a choice


def new_scout(shop: Shop, target: int) -> Scout:
    count, machines = len(shop.job), len(shop.machine_begin) - 1
    reach = _DURATIONS_AHEAD * int(shop.duration.sum()) // max(1, count)
    keys = np.random.default_rng(0).integers(1 << 62, size=(2, count + 1))
    ahead = integers(count), integers(count), integers(machines)
    return Scout(int(target), reach, *ahead, keys, integers(count + 1, 1), integers(_REMEMBERED))


@kernel
def backtrack(shop: Shop, floor: Floor, scout: Scout, until: int) -> bool:
    """False when no choice is left. An operation's `rival` is the next to try in its place."""
    now, wanted = floor.now[0], NONE
    while now.count < len(floor.started) and (now.steps < until or wanted != NONE):
        slot, rival = _choices(shop, floor, NEVER if wanted == NONE else floor.urgency[wanted])
        operation = floor.queue[slot]
        failed = is_late(floor, operation)
        if not failed and wanted == NONE and rival != NONE:
            failed = _was_seen(scout, now.count)
        if not failed:
            start_next(shop, floor, slot, rival)
            change = scout.keys[0, operation] ^ scout.keys[1, operation]
            change ^= scout.keys[1, floor.before[operation]]
            scout.state[now.count] = scout.state[now.count - 1] ^ change
            if wanted != NONE or rival != NONE:
                failed = _must_starve(shop, floor, scout, floor.start[operation] + scout.reach)
        wanted = NONE
        if failed:
            note_failure(floor, operation)
            position = now.count
            while wanted == NONE:
                if not position:
                    undo(shop, floor, 0)
                    return False
                position -= 1
                wanted = floor.rival[floor.started[position]]
            undo(shop, floor, position)
    return True


@inlined
def _choices(shop: Shop, floor: Floor, most_urgency: int) -> tuple[int, int]:
    """For the next start: the slot of the most urgent ready operation, and the runner-up."""
    machine, time, urgency = floor.winner[1], floor.key[1], floor.urgency
    begin, best, rival = shop.machine_begin[machine], NONE, NONE
    floor.now[0].steps += 1 + floor.queued[machine] // 16
    for slot in range(begin, begin + floor.queued[machine]):
        operation = floor.queue[slot]
        if floor.ready[operation] <= time and urgency[operation] <= most_urgency:
            if best == NONE or urgency[operation] > urgency[floor.queue[best]]:
                best, rival = slot, NONE if best == NONE else floor.queue[best]
            elif rival == NONE or urgency[operation] > urgency[rival]:
                rival = operation
    return best, rival


@inlined
def _was_seen(scout: Scout, count: int) -> bool:
    """Two orders of the same operations often lead to one floor, which need fail only once."""
    state = scout.state[count]
    seen = scout.seen[state % _REMEMBERED] == state
    scout.seen[state % _REMEMBERED] = state
    return bool(seen)


@routine
def _must_starve(shop: Shop, floor: Floor, scout: Scout, horizon: int) -> bool:
    """Whether a machine runs out of work before the horizon, even if no job waits for another."""
    machines, work = len(floor.last), 0
    for machine in range(machines):
        scout.arrivals[machine] = 0
    for machine in range(machines):
        begin = shop.machine_begin[machine]
        for slot in range(begin, begin + floor.queued[machine]):
            work += _send_ahead(shop, floor, scout, floor.queue[slot], horizon)
    floor.now[0].steps += (machines + work) // 3
    for machine in range(machines):
        begin, deadline = shop.machine_begin[machine], floor.deadline[machine]
        for slot in range(begin, begin + scout.arrivals[machine]):
            if scout.arrival[slot] > deadline:
                return True
            deadline += scout.work[slot]
        if deadline < min(horizon, scout.target):
            return True
    return False


@inlined
def _send_ahead(shop: Shop, floor: Floor, scout: Scout, operation: int, horizon: int) -> int:
    """List the earliest starts of this operation and the rest of its job. Returns the work done."""
    time, work = floor.ready[operation], 0
    while operation != NONE:
        machine = shop.machine[operation]
        time = max(time, free_at(shop, floor, machine))
        if time > horizon:
            break
        begin = shop.machine_begin[machine]
        slot = begin + scout.arrivals[machine]
        while slot > begin and scout.arrival[slot - 1] > time:
            scout.arrival[slot], scout.work[slot] = scout.arrival[slot - 1], scout.work[slot - 1]
            slot, work = slot - 1, work + 1
        scout.arrival[slot], scout.work[slot] = time, shop.duration[operation]
        scout.arrivals[machine] += 1
        time, work = time + shop.duration[operation], work + 1
        operation = shop.job_successor[operation]
    return work
