"""One run of tabu search in the N7 neighbourhood of Zhang, Li, Guan and Rao.

A move takes an operation of a critical block to the block's front or back, or the front or back
operation into the block. It is tabu if it restores the order of a pair that was lately reversed.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record
from shopproof.native.kernels.rng import random_below
from shopproof.native.kernels.shop import NEVER
from shopproof.native.search.tabu.graph import (
    NODE,
    Graph,
    longest_path,
    move,
    update_heads,
    update_tails,
)
from shopproof.native.search.tabu.segment import estimate, joined, single

# Past this size, operations of a machine share columns of the tabu table.
_TABLE_ENTRIES = 1 << 21
# Only so many of the operations that a move passes are looked up, lest long blocks go quadratic.
_TABU_REACH = 16


class Search(NamedTuple):
    run: Array  # tenure, clock, the best length and when it was found
    choice: Array  # the best move so far of this iteration, as places on `path`
    path: Array
    block_begin: Array  # places on `path`
    tabu_until: Array  # [a, column[b]]: until when a may not be put before b
    column: Array
    best_finish: Array
    rng: Array


def new_search(graph: Graph, rng: Array, *, any_pair: bool = False) -> Search:
    """With `any_pair`, operations of different machines may come to share one."""
    count = len(graph.order)
    by_machine = np.argsort(graph.machine, kind="stable")
    rivals = count if any_pair else int(np.bincount(graph.machine).max())
    width = min(rivals, max(4, _TABLE_ENTRIES // count))
    column = np.empty(count, NODE)
    column[by_machine] = np.arange(count) % width
    return Search(
        run=record(tenure=int, clock=int, best=int, improved=int),
        choice=record(estimate=int, moved=int, past=int, ties=int, forbidden=int),
        path=np.zeros(count, NODE),
        block_begin=integers(count + 2),
        tabu_until=integers((count, width)),
        column=column,
        best_finish=integers(count),
        rng=rng,
    )


def begin_run(search: Search, tenure: int) -> None:
    """Forget the best schedule and all that is tabu."""
    run = search.run[0]
    run["clock"] += 2 * run["tenure"]
    run["tenure"], run["best"] = tenure, NEVER


@kernel
def advance(graph: Graph, search: Search, iterations: int, patience: int, goal: int) -> int:
    """Make up to so many moves and return their number, which is less once the run is over.

    It is over at the goal, after `patience` moves without a new best, or when no move exists.
    """
    run, choice = search.run[0], search.choice[0]
    for done in range(iterations + 1):
        length = longest_path(graph)
        if length <= run.best:
            if length < run.best:
                run.best, run.improved = length, run.clock
            for operation in range(len(graph.order)):
                search.best_finish[operation] = graph.finish[operation]
        if done == iterations or run.best <= goal or run.clock - run.improved >= patience:
            break
        weigh_path(graph, search, length)
        if choice.ties + choice.forbidden == 0:
            break
        make_move(graph, search, choice.moved, choice.past)
    return done


@inlined
def weigh_path(graph: Graph, search: Search, length: int) -> int:
    """Choose among the moves of a random longest path. Returns its number of operations."""
    choice = search.choice[0]
    choice.estimate, choice.ties, choice.forbidden = NEVER, 0, 0
    blocks = _trace_critical_path(graph, search, length)
    for block in range(blocks):
        front, back = search.block_begin[block], search.block_begin[block + 1] - 1
        if front < back:
            _weigh_block(graph, search, front, back)
    return search.block_begin[blocks]


@inlined
def _trace_critical_path(graph: Graph, search: Search, length: int) -> int:
    """Follow a random longest path. Returns its number of blocks."""
    operation = _critical_source(graph, search.rng, length)
    size = blocks = 0
    while operation < len(graph.order):
        search.path[size] = operation
        size += 1
        in_job, on_machine = graph.job_successor[operation], graph.machine_successor[operation]
        lead = graph.tail[in_job] - graph.tail[on_machine]
        if lead == 0:
            lead = random_below(search.rng, 2)
        search.block_begin[blocks + 1] = size
        blocks += lead > 0
        operation = in_job if lead > 0 else on_machine
    search.block_begin[blocks + 1] = size
    return blocks + 1


@inlined
def _critical_source(graph: Graph, rng: Array, length: int) -> int:
    count, nodes = len(graph.order), len(graph.tail)
    boundary = count + random_below(rng, nodes - count)
    while graph.finish[boundary] + graph.tail[graph.machine_successor[boundary]] < length:
        boundary = boundary + 1 if boundary + 1 < nodes else count
    return graph.machine_successor[boundary]


@inlined
def _weigh_block(graph: Graph, search: Search, front: int, back: int) -> None:
    """A block that starts at its machine's release gains nothing in front; likewise behind."""
    first, last = search.path[front], search.path[back]
    boundary = len(graph.order) + graph.machine[first]
    open_front = graph.finish[first] - graph.duration[first] > graph.finish[boundary]
    if open_front:
        _weigh_front(graph, search, front, back)
    if graph.tail[last] - graph.duration[last] > graph.tail[boundary]:
        _weigh_back(graph, search, front + open_front, back)


@inlined
def _weigh_front(graph: Graph, search: Search, front: int, back: int) -> None:
    """The first operation goes behind another, or another goes before it."""
    first = search.path[front]
    leader, inner = single(graph, first), single(graph, search.path[front + 1])
    value = estimate(graph, joined(inner, leader), first, search.path[front + 1])
    _consider(graph, search, value, front, front + 1)
    for place in range(front + 2, back + 1):
        other = search.path[place]
        alone = single(graph, other)
        value = estimate(graph, joined(alone, joined(leader, inner)), first, other)
        _consider(graph, search, value, place, front)
        inner = joined(inner, alone)
        _consider(graph, search, estimate(graph, joined(inner, leader), first, other), front, place)


@inlined
def _weigh_back(graph: Graph, search: Search, front: int, back: int) -> None:
    """The last operation goes before another, or another goes behind it."""
    if front == back:
        return
    last = search.path[back]
    closer, inner = single(graph, last), single(graph, search.path[back - 1])
    value = estimate(graph, joined(closer, inner), search.path[back - 1], last)
    _consider(graph, search, value, back - 1, back)
    for place in range(back - 2, front - 1, -1):
        other = search.path[place]
        alone = single(graph, other)
        value = estimate(graph, joined(joined(inner, closer), alone), other, last)
        _consider(graph, search, value, place, back)
        inner = joined(alone, inner)
        _consider(graph, search, estimate(graph, joined(closer, inner), other, last), back, place)


@inlined
def _consider(graph: Graph, search: Search, value: int, moved: int, past: int) -> None:
    """Keep a random one of the best allowed moves or, while there is none, of the tabu ones."""
    choice = search.choice[0]
    if value > choice.estimate or not _is_acyclic(graph, search.path, moved, past):
        return
    if value >= search.run[0].best and _is_tabu(search, moved, past):
        if choice.ties:
            return
        choice.forbidden += 1
        rivals = choice.forbidden
    else:
        choice.ties = rivals = choice.ties + 1 if value == choice.estimate else 1
        choice.estimate = value
    if rivals == 1 or random_below(search.rng, rivals) == 0:
        choice.moved, choice.past = moved, past


@inlined
def _is_acyclic(graph: Graph, path: Array, moved: int, past: int) -> bool:
    """A cycle needs a path between the moved operation's job neighbour and what it passes."""
    operation = path[moved]
    if moved < past:
        neighbour, reach = graph.job_successor[operation], graph.tail
    else:
        neighbour, reach = graph.job_predecessor[operation], graph.finish
    if neighbour >= len(graph.order):
        return True
    apart = graph.machine[neighbour] != graph.machine[operation]
    return reach[neighbour] - apart * graph.duration[neighbour] < reach[path[past]]


@inlined
def _is_tabu(search: Search, moved: int, past: int) -> bool:
    operation, clock = search.path[moved], search.run[0].clock
    for place in range(moved + 1, min(past, moved + _TABU_REACH) + 1):
        if search.tabu_until[search.path[place], search.column[operation]] > clock:
            return True
    for place in range(max(past, moved - _TABU_REACH), moved):
        if search.tabu_until[operation, search.column[search.path[place]]] > clock:
            return True
    return False


@inlined
def make_move(graph: Graph, search: Search, moved: int, past: int) -> None:
    run, path = search.run[0], search.path
    run.clock += 1
    until = run.clock + run.tenure + random_below(search.rng, run.tenure)
    operation = path[moved]
    for place in range(moved + 1, past + 1):
        search.tabu_until[operation, search.column[path[place]]] = until
    for place in range(past, moved):
        search.tabu_until[path[place], search.column[operation]] = until
    first_place, last_place = graph.rank[path[min(moved, past)]], graph.rank[path[max(moved, past)]]
    move(graph, operation, path[past])
    update_heads(graph, first_place)
    update_tails(graph, last_place)
