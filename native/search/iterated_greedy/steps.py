"""The search as a sequence of single insertions, so that it can pause after any of them.

An iteration removes a few jobs at random, improves the partial order by local search, puts the jobs
back greedily, improves the whole order, and accepts it by the Metropolis rule. The first iteration
starts with every job removed, which makes it the NEH construction.
"""

import math
from typing import NamedTuple

from shopproof.core.jit import Array, inlined, kernel
from shopproof.native.kernels.insertion import Profile, best_insertion
from shopproof.native.kernels.permutation import UNLIMITED, FlowShop, copy, move
from shopproof.native.kernels.rng import random_below, random_unit, shuffle
from shopproof.native.kernels.shop import NONE


class Settings(NamedTuple):
    fewest_removed: int
    most_removed: int
    temperature: float
    improves_partial: bool
    iterations: int


class State(NamedTuple):
    order: Array  # the first `placed` jobs are scheduled; the others wait to be put back
    accepted: Array
    best: Array
    turns: Array  # the placed jobs, in the order in which local search tries them
    rng: Array
    # placed, cost, accepted_cost, best_cost, iterations, insertions; for local search, the next
    # turn and how many jobs are untried since the last gain
    counters: Array


@kernel
def advance(
    shop: FlowShop, profile: Profile, state: State, settings: Settings, insertions: int
) -> None:
    now, order = state.counters[0], state.order
    for _ in range(insertions):
        if not now.untried and now.placed == len(order):
            _accept(state, settings)
            _remove_jobs(state, settings)
        if now.iterations >= settings.iterations:
            return
        # Both kinds of step insert the job that stands right behind the partial order.
        improving = now.untried > 0
        length = now.placed - 1 if improving else now.placed
        source = _lift_next_job(state) if improving else length
        limit = UNLIMITED
        if improving and now.cost < UNLIMITED:
            # Makespan has wide plateaus, which moves of equal cost can cross.
            limit = now.cost if shop.minimises_tardiness else now.cost + 1
        position, cost = best_insertion(shop, profile, order[:length], order[length], limit, True)
        move(order, length, source if position == NONE else position)
        now.insertions += 1
        if improving:
            now.untried = length if cost < now.cost else now.untried - 1
            now.cost = min(cost, now.cost)
        else:
            now.placed, now.cost = length + 1, cost
            if now.placed == len(order):
                _start_local_search(state)
        if now.placed == len(order) and now.cost < now.best_cost:
            now.best_cost = now.cost
            copy(order, state.best)


@inlined
def _lift_next_job(state: State) -> int:
    """Move the job whose turn it is behind the other placed jobs. Returns where it stood."""
    now = state.counters[0]
    now.turn = (now.turn + 1) % now.placed
    source = 0
    while state.order[source] != state.turns[now.turn]:
        source += 1
    move(state.order, source, now.placed - 1)
    return source


@inlined
def _start_local_search(state: State) -> None:
    now = state.counters[0]
    copy(state.order, state.turns)
    shuffle(state.rng, state.turns, now.placed)
    now.turn, now.untried = 0, now.placed


@inlined
def _accept(state: State, settings: Settings) -> None:
    now = state.counters[0]
    now.iterations += 1
    tolerance = -settings.temperature * math.log(1.0 - random_unit(state.rng))
    if now.cost - now.accepted_cost <= tolerance:
        now.accepted_cost = now.cost
        copy(state.order, state.accepted)


@inlined
def _remove_jobs(state: State, settings: Settings) -> None:
    now = state.counters[0]
    copy(state.accepted, state.order)
    choices = settings.most_removed - settings.fewest_removed + 1
    for _ in range(min(now.placed, settings.fewest_removed + random_below(state.rng, choices))):
        move(state.order, random_below(state.rng, now.placed), now.placed - 1)
        now.placed -= 1
    now.cost = UNLIMITED
    if settings.improves_partial:
        _start_local_search(state)
