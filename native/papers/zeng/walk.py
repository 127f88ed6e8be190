"""The schedule that HLS stands on, and trial orders that are derived from it and decoded."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record, routine
from shopproof.native.kernels.shop import NEVER, Shop
from shopproof.native.papers.zeng.frontier import (
    NODE,
    Frontier,
    clear,
    new_frontier,
    put_in_first_gap,
    put_on_top,
)


class Walk(NamedTuple):
    order: Array  # the current schedule's operations by start
    rank: Array  # the place in `order`
    start: Array
    trial: Array  # another order in which to schedule the operations
    carried: Array  # the operations that a move takes along
    job_mark: Array  # equal to the state's `mark` if the move has reached this job
    machine_mark: Array
    frontier: Frontier
    state: Array


def new_walk(shop: Shop) -> Walk:
    size = len(shop.job)
    return Walk(
        order=np.zeros(size, NODE),
        rank=integers(size),
        start=integers(size),
        trial=np.zeros(size, NODE),
        carried=np.zeros(size, NODE),
        job_mark=integers(len(shop.release)),
        machine_mark=integers(len(shop.machine_begin)),
        frontier=new_frontier(shop),
        state=record(makespan=int, mark=int, evaluations=int),
    )


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@routine
def decode(walk: Walk, unchanged: int, limit: int) -> int:
    """The makespan of the trial order, or NEVER as soon as it must reach `limit`.

    The trial shares its first `unchanged` operations with the current order.
    """
    frontier, makespan = walk.frontier, 0
    walk.state[0].evaluations += 1
    clear(frontier)
    for operation in walk.trial[:unchanged]:
        put_on_top(frontier, operation, walk.start[operation])
        makespan = max(makespan, frontier.end[operation])
    for operation in walk.trial[unchanged:]:
        makespan = max(
            makespan, put_in_first_gap(frontier, operation) + frontier.job_rest[operation]
        )
        if makespan >= limit:
            return NEVER
    return makespan


@routine
def adopt(walk: Walk, makespan: int) -> None:
    """Move to the trial that was just decoded. Its order by start decodes to the same schedule."""
    order, start = walk.order, walk.start
    copy(walk.frontier.start, start)
    for count, operation in enumerate(walk.trial):
        slot = count
        while slot and start[order[slot - 1]] > start[operation]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = operation
    for place, operation in enumerate(order):
        walk.rank[operation] = place
    walk.state[0].makespan = makespan


@kernel
def go_to(walk: Walk, order: Array) -> None:
    copy(order, walk.trial)
    try_trial(walk, 0, NEVER)


@inlined
def try_trial(walk: Walk, unchanged: int, limit: int) -> bool:
    """Move to the trial if it is shorter than `limit`."""
    makespan = decode(walk, unchanged, limit)
    if makespan < limit:
        adopt(walk, makespan)
    return makespan < limit


@inlined
def set_order(walk: Walk, order: Array) -> None:
    """Take an order without decoding it, to make further moves from."""
    for place, operation in enumerate(order):
        walk.order[place], walk.rank[operation] = operation, place


@routine
def move_in_trial(shop: Shop, walk: Walk, moved: int, past: int) -> bool:
    """Take one operation just past another on its machine. False if that closes a cycle.

    Whatever must stay beyond the moved operation goes with it.
    """
    walk.state[0].mark += 1
    mark, own_machine = walk.state[0].mark, shop.machine[moved]
    copy(walk.order, walk.trial)
    free, count = walk.rank[moved], 1
    step = 1 if free < walk.rank[past] else -1
    walk.carried[0], walk.job_mark[shop.job[moved]] = moved, mark
    for place in range(free + step, walk.rank[past] + step, step):
        operation = walk.order[place]
        job, machine = shop.job[operation], shop.machine[operation]
        if (walk.job_mark[job] == mark) | (walk.machine_mark[machine] == mark):
            if machine == own_machine:
                return False
            walk.job_mark[job] = walk.machine_mark[machine] = mark
            walk.carried[count] = operation
            count += 1
        else:
            walk.trial[free] = operation
            free += step
    for index in range(count):
        walk.trial[free + step * index] = walk.carried[index]
    return True
