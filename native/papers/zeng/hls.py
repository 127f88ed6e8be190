"""Steps 2 to 5 of HLS: descend through both neighbourhoods, then escape from the best schedule."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record, routine
from shopproof.native.kernels.rng import new_rng, random_below, shuffle
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.zeng.frontier import NODE
from shopproof.native.papers.zeng.neighbourhoods import (
    Insertions,
    Resequencing,
    improve_by_insertion,
    improve_by_resequencing,
    new_insertions,
    new_resequencing,
    try_resequencing,
)
from shopproof.native.papers.zeng.walk import (
    Walk,
    copy,
    go_to,
    move_in_trial,
    new_walk,
    set_order,
    try_trial,
)

REMEMBERED_OPTIMA = 1 << 16
# In so many job escapes the best schedule has drifted far enough to resequence it again.
RETRY_MACHINES_AFTER = 40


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
    tabu_until: Array  # per machine, counted in escapes
    untried: Array  # per machine: not resequenced from the best schedule of late
    local_optima: Array  # fingerprints of schedules that have no shorter neighbour
    rng: Array
    state: Array


def new_search(shop: Shop, order: Array, seed: int, run: int) -> Search:
    """One run, from the schedule that this order of the operations gives."""
    size = len(shop.job)
    state = record(best=int, iterations=int, escapes=int, job_escapes=int, stalled=int)
    state["best"] = NEVER
    search = Search(
        walk=new_walk(shop),
        insertions=new_insertions(shop),
        resequencing=new_resequencing(shop),
        best_order=np.zeros(size, NODE),
        best_start=integers(size),
        jump_order=np.zeros(size, NODE),
        tabu_until=integers(len(shop.machine_begin)),
        untried=integers(len(shop.machine_begin)),
        local_optima=integers(REMEMBERED_OPTIMA, NONE),
        rng=new_rng(seed, run),
        state=state,
    )
    go_to(search.walk, order.astype(NODE))
    return search


@kernel
def iterate(shop: Shop, search: Search, settings: Settings, steps: int) -> bool:
    """Make up to `steps` iterations, each a step down or an escape. True once the run stalls."""
    state = search.state[0]
    for _ in range(steps):
        state.iterations += 1
        descended = _descend(shop, search)
        _keep_if_best(search)
        if not descended:
            if state.stalled >= settings.patience:
                return True
            _escape(shop, search, settings)
    return False


@inlined
def _descend(shop: Shop, search: Search) -> bool:
    """Step to the first shorter neighbour. Most descents end where an earlier one did."""
    walk, fingerprint = search.walk, 0
    for start in walk.start:
        fingerprint = (fingerprint ^ fingerprint >> 29) * 0x2545F4914F6CDD1D + start
    slot = fingerprint >> 20 & REMEMBERED_OPTIMA - 1
    if search.local_optima[slot] == fingerprint:
        return False
    if improve_by_insertion(shop, walk, search.insertions, search.rng):
        return True
    if improve_by_resequencing(
        shop, walk, search.resequencing, search.insertions.has_block, search.rng
    ):
        return True
    search.local_optima[slot] = fingerprint
    return False


@inlined
def _keep_if_best(search: Search) -> None:
    state, makespan = search.state[0], search.walk.state[0].makespan
    if makespan < state.best:
        state.best, state.stalled = makespan, 0
        copy(search.walk.start, search.best_start)
        _forget_tried_machines(search)
    if makespan == state.best:
        copy(search.walk.order, search.best_order)


@inlined
def _escape(shop: Shop, search: Search, settings: Settings) -> None:
    """Every 2m-th escape moves a job. Of the others, repeats are counted but not made again."""
    state = search.state[0]
    period = 2 * len(search.resequencing.machines)
    job_is_due = state.escapes > 0 and state.escapes % period == 0
    if job_is_due or not _escape_by_machine(shop, search, settings.tabu_length):
        if not job_is_due:
            state.escapes += period - state.escapes % period
        _escape_by_job(shop, search, settings)
        state.job_escapes += 1
        state.stalled += 1
        if state.stalled % RETRY_MACHINES_AFTER == 0:
            _forget_tried_machines(search)
    state.escapes += 1


@inlined
def _forget_tried_machines(search: Search) -> None:
    for machine in search.resequencing.machines:
        search.untried[machine] = True


@inlined
def _escape_by_machine(shop: Shop, search: Search, tabu_length: int) -> bool:
    """Resequence a random machine that is not tabu. False if none gives a new, legal order."""
    state, machines = search.state[0], search.resequencing.machines
    shuffle(search.rng, machines, len(machines))
    for machine in machines:
        if search.untried[machine] and search.tabu_until[machine] <= state.escapes:
            search.untried[machine] = False
            set_order(search.walk, search.best_order)
            if try_resequencing(shop, search.walk, search.resequencing, machine, NEVER):
                search.tabu_until[machine] = state.escapes + 1 + tabu_length
                return True
    return False


@inlined
def _escape_by_job(shop: Shop, search: Search, settings: Settings) -> None:
    """Take the first trial jump that stays within the tolerance, else the best of them."""
    walk, shortest = search.walk, NEVER
    for _ in range(settings.trial_jumps):
        set_order(walk, search.best_order)
        _move_half_a_job(shop, search, settings.reach)
        copy(walk.order, walk.trial)
        if try_trial(walk, 0, shortest):
            shortest = walk.state[0].makespan
            if shortest <= settings.tolerance * search.state[0].best:
                return
            copy(walk.order, search.jump_order)
    go_to(walk, search.jump_order)


@routine
def _move_half_a_job(shop: Shop, search: Search, reach: int) -> None:
    """Draw the job, and whether its operations are successive, go one way, and go far."""
    rng = search.rng
    job = shop.job[random_below(rng, len(shop.job))]
    left = shop.job_begin[job + 1] - shop.job_begin[job]
    wanted, distance = (left + 1) // 2, max(1, reach >> random_below(rng, 4))
    step, one_way = _random_step(rng), random_below(rng, 2)
    # The operation at the leading end goes first, to make room for the others.
    moved = shop.job_begin[job + 1] - 1 if step > 0 else shop.job_begin[job]
    if random_below(rng, 2):
        moved -= step * max(0, min(left - wanted, random_below(rng, left + 1) - wanted // 2))
        left = wanted
    while wanted:
        if random_below(rng, left) < wanted:
            wanted -= 1
            direction = step if one_way else _random_step(rng)
            _shift(shop, search.walk, moved, direction, 1 + random_below(rng, distance))
        left -= 1
        moved -= step


@inlined
def _random_step(rng: Array) -> int:
    return 2 * random_below(rng, 2) - 1


@inlined
def _shift(shop: Shop, walk: Walk, moved: int, step: int, places: int) -> None:
    """Move an operation along its machine, as far as is legal."""
    for _ in range(places):
        past = _machine_neighbour(shop, walk, moved, step)
        if past == NONE or not move_in_trial(shop, walk, moved, past):
            return
        set_order(walk, walk.trial)


@inlined
def _machine_neighbour(shop: Shop, walk: Walk, operation: int, step: int) -> int:
    place = walk.rank[operation] + step
    while 0 <= place < len(walk.order):
        if shop.machine[walk.order[place]] == shop.machine[operation]:
            return walk.order[place]
        place += step
    return NONE
