"""The settings of HLS, and all that one run of it remembers."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, integers, record
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.zeng.frontier import NODE
from shopproof.native.papers.zeng.neighbourhoods import (
    Insertions,
    Resequencing,
    new_insertions,
    new_resequencing,
)
from shopproof.native.papers.zeng.walk import Walk, go_to, new_walk

REMEMBERED_OPTIMA = 1 << 16
# Each escape is counted once more under one of the three kinds.
COUNTERS = ("iterations", "escapes", "machine_escapes", "idle_escapes", "job_escapes")


class Settings(NamedTuple):
    tabu_length: int
    trial_jumps: int
    tolerance: float
    reach: int
    patience: int


class Search(NamedTuple):
    walk: Walk
    insertions: Insertions
    resequencing: Resequencing
    best_order: Array  # the latest schedule to reach the best makespan
    best_start: Array
    jump_order: Array  # the best trial jump
    drawn: Array  # the operations of the job that a trial jump moves
    tabu_until: Array  # per machine, counted in escapes
    local_optima: Array  # fingerprints of schedules that have no shorter neighbour
    rng: Array
    state: Array


def new_search(shop: Shop, order: Array, seed: int, run: int) -> Search:
    """One run, from the schedule that this order of the operations gives."""
    size = len(shop.job)
    state = record(best=int, stalled=int, **dict.fromkeys(COUNTERS, int))
    state["best"] = NEVER
    search = Search(
        walk=new_walk(shop),
        insertions=new_insertions(shop),
        resequencing=new_resequencing(shop),
        best_order=np.zeros(size, NODE),
        best_start=integers(size),
        jump_order=np.zeros(size, NODE),
        drawn=integers(size),
        tabu_until=integers(len(shop.machine_begin)),
        local_optima=integers(REMEMBERED_OPTIMA, NONE),
        rng=new_rng(seed, run),
        state=state,
    )
    go_to(search.walk, order.astype(NODE))
    return search
