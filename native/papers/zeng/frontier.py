"""The frontier-greedy rule: take operations in order, each into the first gap that holds it.

After the operations come boundary nodes, so that the hot loop tests for no missing neighbour: one
per job that ends at its release, a ceiling above each machine, and one floor below them all. Nodes
are unsigned, which spares Numba's test for negative indexes.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers
from shopproof.native.kernels.shop import NONE, Shop

NODE = np.uint32


class Frontier(NamedTuple):
    """A schedule being laid out, forwards or backwards in time."""

    duration: Array
    job_predecessor: Array
    job_rest: Array  # the work that follows the operation in its job
    ceiling: Array  # of the operation's machine
    first_ceiling: int
    start: Array
    end: Array
    below: Array  # the node before this one on its machine


def new_frontier(shop: Shop, *, backwards: bool = False) -> Frontier:
    size, jobs = len(shop.job), len(shop.release)
    nodes = size + jobs + len(shop.machine_begin)
    neighbour = shop.job_successor if backwards else shop.job_predecessor
    work = np.cumsum(shop.duration)
    end = integers(nodes)
    if not backwards:
        end[size : size + jobs] = shop.release
    return Frontier(
        duration=shop.duration,
        job_predecessor=np.where(neighbour == NONE, size + shop.job, neighbour).astype(NODE),
        job_rest=work[shop.job_begin[shop.job + 1] - 1] - work,
        ceiling=(size + jobs + shop.machine).astype(NODE),
        first_ceiling=size + jobs,
        start=integers(nodes),
        end=end,
        below=np.zeros(nodes, NODE),
    )


@inlined
def clear(frontier: Frontier) -> None:
    floor = len(frontier.below) - 1
    for ceiling in range(frontier.first_ceiling, floor):
        frontier.below[ceiling] = floor


@inlined
def put_on_top(frontier: Frontier, operation: int, start: int) -> None:
    """Lay out an operation whose start is known, and is the latest on its machine so far."""
    _put_below(frontier, operation, frontier.ceiling[operation], start)


@inlined
def put_in_first_gap(frontier: Frontier, operation: int) -> int:
    """Start the operation at its earliest legal time; returns its end."""
    ready, duration = (
        frontier.end[frontier.job_predecessor[operation]],
        frontier.duration[operation],
    )
    above = frontier.ceiling[operation]
    node = frontier.below[above]
    start = max(ready, frontier.end[node])
    while frontier.start[node] >= ready + duration:
        lower = frontier.below[node]
        gap_start = max(ready, frontier.end[lower])
        if gap_start + duration <= frontier.start[node]:
            start, above = gap_start, node
        node = lower
    _put_below(frontier, operation, above, start)
    return start + duration


@inlined
def put_unhindered(frontier: Frontier, operation: int) -> None:
    """Start the operation as if it had a machine to itself."""
    start = frontier.end[frontier.job_predecessor[operation]]
    frontier.start[operation], frontier.end[operation] = start, start + frontier.duration[operation]


@inlined
def _put_below(frontier: Frontier, operation: int, above: int, start: int) -> None:
    frontier.start[operation], frontier.end[operation] = start, start + frontier.duration[operation]
    frontier.below[operation] = frontier.below[above]
    frontier.below[above] = operation
