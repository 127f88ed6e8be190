"""Taking whole jobs out of a schedule, and putting each back where it does least harm.

Where all jobs go through the machines in much the same order, an operation can move far only if
its job moves with it, and single moves seldom get there.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, kernel, routine
from shopproof.native.kernels.rng import random_below
from shopproof.native.kernels.shop import NEVER, Shop
from shopproof.native.search.tabu.graph import Graph, join, longest_path, update_heads, update_tails

_STAGED = 0.5  # a two-stage shop has about 0.75, and one with random routes 1 / jobs


class _Direction(NamedTuple):
    """The graph as it is, or with time running backwards."""

    next_in_job: Array
    next_on_machine: Array
    previous_on_machine: Array
    finish: Array
    tail: Array


def is_staged(shop: Shop) -> bool:
    """Whether an operation's machine explains most of the variance of its place in its job."""
    first, lengths = shop.job_begin[shop.job], np.diff(shop.job_begin)[shop.job]
    place = (np.arange(len(shop.job)) - first + 0.5) / lengths - 0.5
    usual = np.bincount(shop.machine, place) / np.maximum(np.bincount(shop.machine), 1)
    return bool((usual[shop.machine] ** 2).sum() > _STAGED * (place**2).sum())


@kernel
def reinsert(graph: Graph, jobs: Array, rng: Array) -> None:
    """The jobs must differ. Each is fitted in from the start or from the end, at random."""
    count = len(graph.order)
    successor, predecessor = graph.machine_successor, graph.machine_predecessor
    forward = _Direction(graph.job_successor, successor, predecessor, graph.finish, graph.tail)
    backward = _Direction(graph.job_predecessor, predecessor, successor, graph.tail, graph.finish)
    for job in jobs:
        _take_out(graph, successor[count + graph.machine_count + job])
    update_heads(graph, 0)
    update_tails(graph, count - 1)
    for job in jobs:
        boundary = count + graph.machine_count + job
        direction, first = forward, successor[boundary]
        if first < count and random_below(rng, 2):
            direction = backward
            while graph.job_successor[first] < count:
                first = graph.job_successor[first]
        _fit_best(graph, direction, boundary, first)
        _sort(graph)


@inlined
def _take_out(graph: Graph, operation: int) -> None:
    """Leave the job that begins here as a chain that no machine knows of."""
    count = len(graph.order)
    while operation < count:
        join(graph, graph.machine_predecessor[operation], graph.machine_successor[operation])
        boundary = count + graph.machine[operation]
        graph.machine_predecessor[operation] = graph.machine_successor[operation] = boundary
        operation = graph.job_successor[operation]


@inlined
def _fit_best(graph: Graph, direction: _Direction, boundary: int, first: int) -> None:
    """Bisect for the shortest length that the job fits in, and no less than the rest needs."""
    low = longest_path(graph)
    high = max(low, _fit(graph, direction, boundary, first, NEVER, False))
    while low < high:
        middle = (low + high) // 2
        length = _fit(graph, direction, boundary, first, middle, False)
        low, high = (low, max(low, length)) if length <= middle else (middle + 1, high)
    _fit(graph, direction, boundary, first, high, True)


@routine
def _fit(
    graph: Graph, direction: _Direction, boundary: int, operation: int, target: int, keep: bool
) -> int:
    """Give each operation the first place where its path meets the target, or else the last.

    Returns the longest such path, by the heads and tails from before. An operation comes after
    all that ends before it is ready, which closes no cycle.
    """
    count, finish, tail = len(graph.order), direction.finish, direction.tail
    following, preceding = direction.next_on_machine, direction.previous_on_machine
    ready, length = finish[boundary], 0
    while operation < count:
        before, duration = count + graph.machine[operation], graph.duration[operation]
        after = following[before]
        while after < count and (
            finish[after] <= ready or max(ready, finish[before]) + duration + tail[after] > target
        ):
            before, after = after, following[after]
        ready = max(ready, finish[before]) + duration
        length = max(length, ready + tail[after])
        if keep:
            following[before] = preceding[after] = operation
            preceding[operation], following[operation], finish[operation] = before, after, ready
        operation = direction.next_in_job[operation]
    return max(length, ready + tail[boundary])


@inlined
def _sort(graph: Graph) -> None:
    """Rebuild the topological order from the links, and then the heads and tails."""
    count, order, waiting, size = len(graph.order), graph.order, graph.marked, 0
    for operation in range(count):
        waiting[operation] = int(graph.job_predecessor[operation] < count) + int(
            graph.machine_predecessor[operation] < count
        )
        if waiting[operation] == 0:
            order[size] = operation
            size += 1
    for place in range(count):
        operation = order[place]
        graph.rank[operation] = place
        for successor in (graph.job_successor[operation], graph.machine_successor[operation]):
            if successor < count:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    order[size] = successor
                    size += 1
    update_heads(graph, 0)
    update_tails(graph, count - 1)
