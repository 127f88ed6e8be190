"""The states of the search that have the same number of unplaced jobs, and their children.

A state's row holds its cost, when each stage is free after the jobs placed first and, for
makespan, how long the jobs placed last need from each stage on.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, record
from shopproof.native.kernels.permutation import FlowShop, append, copy, prepend, tardiness

# Kernels return to Python, which watches the clock, after about this many basic operations.
WORK_PER_CALL = 4_000_000


class Layer(NamedTuple):
    """States, grouped by their set of unplaced jobs."""

    jobs: Array  # per set, rising
    key: Array  # per set: a hash of it
    begin: Array  # set s has the states begin[s] to begin[s + 1] - 1
    set_of: Array  # per state
    rows: Array


class Reasons(NamedTuple):
    """What the certificate says about a layer besides its states."""

    links: Array
    shares: Array
    backward: Array
    covers: Array


class Children(NamedTuple):
    """Children that no bound has ruled out. Slot s * size + k is state s with its k-th job."""

    slot: Array
    rank: Array  # the bound; in a dive, how promising the child is
    counters: Array  # count; limit, the bound that rules a child out; cutoff, the rank that does


def root_layer(shop: FlowShop) -> Layer:
    jobs, stages = shop.duration.shape
    rows = integers((1, 1 + stages * (1 if shop.minimises_tardiness else 2)))
    return Layer(np.arange(jobs).reshape(1, jobs), integers(1), np.arange(2), integers(1), rows)


def new_reasons(shop: FlowShop, layer: Layer) -> Reasons:
    (sets, size), states = layer.jobs.shape, len(layer.rows)
    priced = shop.duration.shape[1] if shop.minimises_tardiness else 0
    return Reasons(
        links=np.zeros((sets, size), np.int32),
        shares=np.zeros((sets, size, priced), np.uint8),
        backward=np.zeros(states, np.uint8),
        covers=np.zeros((states, size), np.int32),
    )


def new_children(capacity: int) -> Children:
    counters = record(count=int, limit=int, cutoff=int)
    return Children(np.empty(capacity, np.int64), np.empty(capacity, np.int64), counters)


@inlined
def place(shop: FlowShop, row: Array, job: int, backward: int, child: Array) -> None:
    """Write the row that results when the job goes first, or last, among the unplaced ones."""
    middle = 1 + shop.duration.shape[1]
    if backward:
        copy(row[1:middle], child[1:middle])
        child[0] = max(row[0], prepend(shop, job, row[middle:], child[middle:]))
    else:
        copy(row[middle:], child[middle:])
        child[0] = row[0] + tardiness(shop, job, append(shop, job, row[1:middle], child[1:middle]))
