"""TSSB's tabu search: move an operation of a critical block to the block's front or back."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record, routine
from shopproof.native.kernels.rng import new_rng, random_below
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.zeng.selection import (
    Selection,
    end_of,
    evaluate,
    job_head,
    join,
    path_from,
)

# What an otherwise forbidden move costs, so that it is made only when there is no other.
FORBIDDEN = NEVER // 2


class Tabu(NamedTuple):
    slot: Array  # an operation's number among those of its machine
    until: Array  # until[a, slot[b]]: the iteration from which a may precede b again
    segment: Array  # the operations that a move reorders, in their new order
    segment_head: Array
    rng: Array
    state: Array


def new_tabu(shop: Shop, seed: int) -> Tabu:
    size = len(shop.job)
    slot = integers(size)
    slot[shop.by_machine] = np.arange(size) - shop.machine_begin[shop.machine[shop.by_machine]]
    state = record(
        iterations=int, makespan=int, best=int, earlier=int, later=int, forward=bool, cost=int
    )
    until = np.zeros((size, slot.max(initial=0) + 1), np.int64)
    return Tabu(slot, until, integers(size), integers(size), new_rng(seed), state)


@kernel
def tabu_search(shop: Shop, selection: Selection, tabu: Tabu, tenure: int, steps: int) -> bool:
    """Make up to `steps` moves, and return early at a new best. False if there is no move."""
    state = tabu.state[0]
    for _ in range(steps):
        state.cost = NEVER
        _weigh_critical_path(shop, selection, tabu)
        if state.cost == NEVER:
            return False
        state.iterations += 1
        _make_move(selection, tabu, tenure + random_below(tabu.rng, tenure // 2 + 1))
        state.makespan = evaluate(shop, selection)
        if state.makespan < state.best:
            break
    return True


@inlined
def _weigh_critical_path(shop: Shop, selection: Selection, tabu: Tabu) -> None:
    """Walk back along one critical path, block by block."""
    last, ends = NONE, 0
    for operation in range(len(shop.job)):
        if end_of(shop, selection, operation) == tabu.state[0].makespan:
            ends += 1
            last = operation if random_below(tabu.rng, ends) == 0 else last
    while last != NONE:
        first = last
        while selection.head[first] > job_head(shop, selection, first):
            first = selection.machine_predecessor[first]
        operation = first
        while operation != last:
            following = selection.machine_successor[operation]
            if selection.tail[last]:
                _weigh_pair(shop, selection, tabu, operation, last)
            if selection.head[first] and not (selection.tail[last] and following == last):
                _weigh_pair(shop, selection, tabu, first, following)
            operation = following
        last = shop.job_predecessor[first]


@inlined
def _weigh_pair(shop: Shop, selection: Selection, tabu: Tabu, earlier: int, later: int) -> None:
    """Weigh each of the two moves if heads and tails show that it closes no cycle."""
    after, before = shop.job_successor[earlier], shop.job_predecessor[later]
    if after == later:
        return
    forward = path_from(shop, selection, later) >= path_from(shop, selection, after)
    if forward:
        _weigh(shop, selection, tabu, earlier, later, True)
    same_move = forward and selection.machine_successor[earlier] == later
    if not same_move and end_of(shop, selection, earlier) >= end_of(shop, selection, before):
        _weigh(shop, selection, tabu, earlier, later, False)


@routine
def _weigh(
    shop: Shop, selection: Selection, tabu: Tabu, earlier: int, later: int, forward: bool
) -> None:
    """Estimate the longest path through the reordered segment; keep the move if it is the best."""
    state, count = tabu.state[0], _reorder(selection, tabu.segment, earlier, later, forward)
    time, forbidden = end_of(shop, selection, selection.machine_predecessor[earlier]), False
    for index in range(count):
        operation = tabu.segment[index]
        tabu.segment_head[index] = max(time, job_head(shop, selection, operation))
        time = tabu.segment_head[index] + shop.duration[operation]
        one, other = (operation, earlier) if forward else (later, operation)
        forbidden |= tabu.until[one, tabu.slot[other]] > state.iterations
    cost, path = 0, path_from(shop, selection, selection.machine_successor[later])
    for index in range(count - 1, -1, -1):
        operation = tabu.segment[index]
        path = max(path, path_from(shop, selection, shop.job_successor[operation]))
        path += shop.duration[operation]
        cost = max(cost, tabu.segment_head[index] + path)
    if forbidden and cost >= state.best:
        cost = FORBIDDEN + random_below(tabu.rng, 1 << 20)
    if cost < state.cost:
        state.cost, state.earlier, state.later, state.forward = cost, earlier, later, forward


@inlined
def _reorder(selection: Selection, segment: Array, earlier: int, later: int, forward: bool) -> int:
    """Forward, the earlier goes after the later; else the later goes before the earlier."""
    operation = selection.machine_successor[earlier]
    count = 0 if forward else 2
    while operation != later:
        segment[count] = operation
        count += 1
        operation = selection.machine_successor[operation]
    pair = count if forward else 0
    segment[pair], segment[pair + 1] = later, earlier
    return count + 2 if forward else count


@inlined
def _make_move(selection: Selection, tabu: Tabu, tenure: int) -> None:
    """Make the chosen move, and forbid restoring any pair that it reverses."""
    state = tabu.state[0]
    earlier, later = state.earlier, state.later
    before, after = selection.machine_predecessor[earlier], selection.machine_successor[later]
    for index in range(_reorder(selection, tabu.segment, earlier, later, state.forward)):
        operation = tabu.segment[index]
        join(selection, before, operation)
        before = operation
        one, other = (earlier, operation) if state.forward else (operation, later)
        if one != other:
            tabu.until[one, tabu.slot[other]] = state.iterations + tenure
    join(selection, before, after)
