"""The disjunctive graph of one schedule, kept in topological order as operations move.

After the operations come a boundary node per machine and one per job. Each stands before the first
and after the last of its operations: its `finish` is a release and its `tail` a delivery time.
Loops thus need no test for a missing neighbour. Nodes are unsigned, which spares Numba's test for
negative indexes.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, routine
from shopproof.native.kernels.shop import Shop

NODE = np.uint32


class Graph(NamedTuple):
    duration: Array
    machine: Array
    job_predecessor: Array
    job_successor: Array
    machine_predecessor: Array
    machine_successor: Array  # of any boundary node: its first operation, or itself without one
    order: Array  # topological
    rank: Array  # the place in `order`
    finish: Array  # head plus duration
    tail: Array  # from the operation's start to the end of the schedule
    marked: Array
    displaced: Array
    machine_count: int


def new_graph(shop: Shop) -> Graph:
    # Every iteration looks at each boundary node, so idle machines get none.
    in_use = np.cumsum(shop.machine_begin[1:] > shop.machine_begin[:-1])
    machine = in_use[shop.machine] - 1
    graph = graph_of(machine, shop.duration, shop.job, int(in_use[-1]), len(shop.release))
    graph.finish[-len(shop.release) :] = shop.release
    return graph


def graph_of(
    machine: Array, duration: Array, job: Array, machine_count: int, job_count: int
) -> Graph:
    """A graph of operations that are listed job by job. It has no schedule yet."""
    count = len(job)
    nodes = np.arange(count + machine_count + job_count, dtype=NODE)
    boundary = nodes[count + machine_count + job]
    job_predecessor, job_successor, entry = boundary.copy(), boundary.copy(), nodes.copy()
    chained = np.flatnonzero(job[1:] == job[:-1])
    job_predecessor[chained + 1], job_successor[chained] = chained, chained + 1
    first = np.flatnonzero(job_predecessor >= count)
    entry[boundary[first]] = first
    return Graph(
        duration=duration,
        machine=machine,
        job_predecessor=job_predecessor,
        job_successor=job_successor,
        machine_predecessor=nodes,
        machine_successor=entry,
        order=np.zeros(count, NODE),
        rank=np.zeros(count, np.int32),
        finish=integers(len(nodes)),
        tail=integers(len(nodes)),
        marked=np.zeros(len(nodes), np.int32),
        displaced=np.zeros(count, NODE),
        machine_count=machine_count,
    )


def load(graph: Graph, starts: Array) -> None:
    """Take the machine orders of a schedule, and start everything as early as they allow."""
    graph.order[:] = np.argsort(starts, kind="stable")
    link(graph)


def set_delivery(graph: Graph, delivery: Array) -> None:
    """Give the jobs these delivery times, from the next `load` on."""
    graph.tail[-len(delivery) :] = delivery


def earliest_starts(graph: Graph) -> Array:
    return graph.finish[: len(graph.order)] - graph.duration


@kernel
def link(graph: Graph) -> int:
    """Derive the machine orders, heads and tails from `order`. Returns the longest path."""
    count = len(graph.order)
    for boundary in range(count, count + graph.machine_count):
        join(graph, boundary, boundary)
    for place, operation in enumerate(graph.order):
        graph.rank[operation] = place
        boundary = count + graph.machine[operation]
        join(graph, graph.machine_predecessor[boundary], operation)
        join(graph, operation, boundary)
    update_heads(graph, 0)
    update_tails(graph, count - 1)
    return longest_path(graph)


@inlined
def update_heads(graph: Graph, first_place: int) -> None:
    finish = graph.finish
    for place in range(max(first_place, 0), len(graph.order)):
        operation = graph.order[place]
        finish[operation] = graph.duration[operation] + max(
            finish[graph.job_predecessor[operation]], finish[graph.machine_predecessor[operation]]
        )


@inlined
def update_tails(graph: Graph, last_place: int) -> None:
    tail = graph.tail
    place = last_place
    while place >= 0:
        operation = graph.order[place]
        tail[operation] = graph.duration[operation] + max(
            tail[graph.job_successor[operation]], tail[graph.machine_successor[operation]]
        )
        place -= 1


@inlined
def longest_path(graph: Graph) -> int:
    length = 0
    for boundary in range(len(graph.order), len(graph.tail)):
        length = max(length, graph.finish[boundary] + graph.tail[graph.machine_successor[boundary]])
    return length


@routine
def move(graph: Graph, moved: int, past: int) -> None:
    """Put `moved` just beyond `past` on their machine, which must close no cycle.

    Only the places from one to the other change in `order`: what must stay beyond `moved` goes
    with it. Heads and tails are left to the caller.
    """
    join(graph, graph.machine_predecessor[moved], graph.machine_successor[moved])
    if graph.rank[moved] < graph.rank[past]:
        join(graph, moved, graph.machine_successor[past])
        join(graph, past, moved)
        carry(graph, moved, past, 1, graph.job_predecessor, graph.machine_predecessor)
    else:
        join(graph, graph.machine_predecessor[past], moved)
        join(graph, moved, past)
        carry(graph, moved, past, -1, graph.job_successor, graph.machine_successor)


@inlined
def join(graph: Graph, before: int, after: int) -> None:
    graph.machine_successor[before] = after
    graph.machine_predecessor[after] = before


@inlined
def carry(graph: Graph, moved: int, past: int, step: int, by_job: Array, by_machine: Array) -> None:
    order, marked, displaced = graph.order, graph.marked, graph.displaced
    free = graph.rank[moved]
    marked[moved], displaced[0], count = 1, moved, 1
    for place in range(free + step, graph.rank[past] + step, step):
        # Written to both lists and counted in one: a branch here would be a coin toss.
        operation = order[place]
        carried = marked[by_job[operation]] | marked[by_machine[operation]]
        marked[operation] = carried
        displaced[count] = order[free] = operation
        graph.rank[operation] = free
        count += carried
        free += step * (1 - carried)
    for index in range(count):
        operation = displaced[index]
        marked[operation] = 0
        order[free], graph.rank[operation] = operation, free
        free += step


@inlined
def can_swap(graph: Graph, first: int, second: int) -> bool:
    """Whether no other path leads from an operation to its successor on the machine."""
    marked, begin, end = graph.marked, graph.rank[first], graph.rank[second]
    marked[first] = 1
    for place in range(begin + 1, end):
        operation = graph.order[place]
        marked[operation] = (
            marked[graph.job_predecessor[operation]] | marked[graph.machine_predecessor[operation]]
        )
    free = marked[graph.job_predecessor[second]] == 0
    for place in range(begin, end):
        marked[graph.order[place]] = 0
    return free
