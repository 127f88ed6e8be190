"""HLS's two neighbourhoods, each searched in random order until a neighbour is shorter."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, routine
from shopproof.native.kernels.rng import random_below, shuffle
from shopproof.native.kernels.shop import NONE, Shop
from shopproof.native.papers.zeng.frontier import (
    Frontier,
    clear,
    new_frontier,
    put_in_first_gap,
    put_unhindered,
)
from shopproof.native.papers.zeng.one_machine import dispatch
from shopproof.native.papers.zeng.selection import (
    Selection,
    chain,
    empty_selection,
    join,
    sort_topologically,
)
from shopproof.native.papers.zeng.walk import Walk, copy, move_in_trial, try_trial


class Insertions(NamedTuple):
    """Neighbourhood 1: move k takes `moved[k]` just past `past[k]`."""

    moved: Array
    past: Array
    visited: Array


class Resequencing(NamedTuple):
    """Neighbourhood 2."""

    machines: Array  # those that have operations
    sequence: Array  # the new order of one machine
    machine_last: Array
    backwards: Frontier
    selection: Selection


def new_insertions(shop: Shop) -> Insertions:
    size = len(shop.job)
    return Insertions(integers(4 * size), integers(4 * size), integers(size))


def new_resequencing(shop: Shop) -> Resequencing:
    backwards = new_frontier(shop, backwards=True)
    return Resequencing(
        np.unique(shop.machine),
        integers(len(shop.job)),
        integers(len(shop.machine_begin)),
        backwards,
        empty_selection(shop),
    )


@routine
def improve_by_insertion(shop: Shop, walk: Walk, moves: Insertions, rng: Array) -> bool:
    """The walk's frontier must still hold its current schedule."""
    for count in range(_list_moves(shop, walk, moves), 0, -1):
        pick = random_below(rng, count)
        moved, past = moves.moved[pick], moves.past[pick]
        unchanged = min(walk.rank[moved], walk.rank[past])
        if move_in_trial(shop, walk, moved, past) and try_trial(
            walk, unchanged, walk.state[0].makespan
        ):
            return True
        moves.moved[pick], moves.past[pick] = moves.moved[count - 1], moves.past[count - 1]
    return False


@inlined
def _list_moves(shop: Shop, walk: Walk, moves: Insertions) -> int:
    """Trace every critical path back from its end, through the job where both ways are tight."""
    makespan, end, count = walk.state[0].makespan, walk.frontier.end, 0
    walk.state[0].mark += 1
    mark = walk.state[0].mark
    for job in range(len(shop.release)):
        last = shop.job_begin[job + 1] - 1
        if last < shop.job_begin[job] or end[last] < makespan:
            continue
        while last != NONE and moves.visited[last] != mark:
            moves.visited[last] = mark
            first = last
            while walk.start[first] > end[walk.frontier.job_predecessor[first]]:
                first = walk.frontier.below[first]
            count = _list_block(walk, moves, count, first, last)
            last = shop.job_predecessor[first]
    return count


@inlined
def _list_block(walk: Walk, moves: Insertions, count: int, first: int, last: int) -> int:
    """Nothing is gained at the front of a path's first block, or at the back of its last."""
    below = walk.frontier.below
    front, back = walk.start[first] > 0, walk.frontier.end[last] < walk.state[0].makespan
    operation = last
    while operation != first:
        lower = below[operation]
        if back:
            count = _list_pair(moves, count, lower, last, operation == last)
        if front and not (back and operation == last):
            count = _list_pair(moves, count, first, operation, lower == first)
        operation = lower
    return count


@inlined
def _list_pair(moves: Insertions, count: int, earlier: int, later: int, adjacent: bool) -> int:
    """The earlier goes after the later, or the later before it: one move if they are adjacent."""
    if count + 2 > len(moves.moved):
        return count
    moves.moved[count] = moves.past[count + 1] = earlier
    moves.past[count] = moves.moved[count + 1] = later
    return count + (1 if adjacent else 2)


@inlined
def improve_by_resequencing(shop: Shop, walk: Walk, room: Resequencing, rng: Array) -> bool:
    shuffle(rng, room.machines, len(room.machines))
    for machine in room.machines:
        if try_resequencing(shop, walk, room, machine, walk.state[0].makespan):
            return True
    return False


@routine
def try_resequencing(shop: Shop, walk: Walk, room: Resequencing, machine: int, limit: int) -> bool:
    """Resequence a machine, if that gives another legal order and is shorter than `limit`."""
    _lay_out_relaxed(shop, walk, room.backwards, machine)
    count = shop.machine_begin[machine + 1] - shop.machine_begin[machine]
    copy(shop.by_machine[shop.machine_begin[machine] :], room.sequence[:count])
    dispatch(shop, walk.frontier.start, room.backwards.start, room.sequence[:count])
    unchanged = True
    for index in range(1, count):
        unchanged &= walk.rank[room.sequence[index - 1]] < walk.rank[room.sequence[index]]
    if unchanged:
        return False
    _select_current(shop, walk, room)
    chain(room.selection, room.sequence, count)
    if not sort_topologically(shop, room.selection):
        return False
    copy(room.selection.order, walk.trial)
    return try_trial(walk, 0, limit)


@inlined
def _lay_out_relaxed(shop: Shop, walk: Walk, backwards: Frontier, machine: int) -> None:
    """With a machine for each of its operations, their starts are r, and backwards they are q."""
    clear(walk.frontier)
    clear(backwards)
    for place, operation in enumerate(walk.order):
        mirrored = walk.order[len(walk.order) - 1 - place]
        _put_relaxed(walk.frontier, operation, shop.machine[operation] == machine)
        _put_relaxed(backwards, mirrored, shop.machine[mirrored] == machine)


@inlined
def _put_relaxed(frontier: Frontier, operation: int, relaxed: bool) -> None:
    if relaxed:
        put_unhindered(frontier, operation)
    else:
        put_in_first_gap(frontier, operation)


@inlined
def _select_current(shop: Shop, walk: Walk, room: Resequencing) -> None:
    selection, latest = room.selection, room.machine_last
    for machine in range(len(latest)):
        latest[machine] = NONE
    for operation in walk.order:
        join(selection, latest[shop.machine[operation]], operation)
        selection.machine_successor[operation] = NONE
        latest[shop.machine[operation]] = operation
