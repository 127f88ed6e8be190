"""The paper's two off-trap strategies (section 3.3). Both jump from the best schedule so far."""

from shopproof.core.jit import inlined, routine
from shopproof.native.kernels.rng import random_below, shuffle
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.zeng.neighbourhoods import try_resequencing
from shopproof.native.papers.zeng.state import Search, Settings
from shopproof.native.papers.zeng.walk import Walk, copy, go_to, move_in_trial, set_order, try_trial


@inlined
def escape(shop: Shop, search: Search, settings: Settings) -> None:
    """Step 5: by a job if the escapes so far are a positive multiple of 2m, else by a machine."""
    state, machines = search.state[0], len(search.resequencing.machines)
    if state.escapes > 0 and state.escapes % (2 * machines) == 0:
        _escape_by_job(shop, search, settings)
        state.job_escapes += 1
        state.stalled += 1
    elif _escape_by_machine(shop, search, settings.tabu_length):
        state.machine_escapes += 1
    else:
        go_to(search.walk, search.best_order)
        state.idle_escapes += 1
    state.escapes += 1


@inlined
def _escape_by_machine(shop: Shop, search: Search, tabu_length: int) -> bool:
    """Tabu-controlled one-machine scheduling: resequence a random machine that is not tabu.

    False if none of them gives a new, legal order.
    """
    state, machines = search.state[0], search.resequencing.machines
    set_order(search.walk, search.best_order)
    shuffle(search.rng, machines, len(machines))
    for machine in machines:
        if search.tabu_until[machine] <= state.escapes and try_resequencing(
            shop, search.walk, search.resequencing, machine, NEVER
        ):
            search.tabu_until[machine] = state.escapes + 1 + tabu_length
            return True
    return False


@inlined
def _escape_by_job(shop: Shop, search: Search, settings: Settings) -> None:
    """Random moves within one job: the first trial jump within 110%, else the best of them."""
    walk, shortest = search.walk, NEVER
    for _ in range(settings.trial_jumps):
        set_order(walk, search.best_order)
        _trial_jump(shop, search, settings.reach)
        copy(walk.order, walk.trial)
        if try_trial(walk, 0, shortest):
            shortest = walk.state[0].makespan
            if shortest <= settings.tolerance * search.state[0].best:
                return
            copy(walk.order, search.jump_order)
    go_to(walk, search.jump_order)


@routine
def _trial_jump(shop: Shop, search: Search, reach: int) -> None:
    """Draw half of one job's operations, and move each in turn to a random legal place."""
    job = shop.job[random_below(search.rng, len(shop.job))]
    first, count = shop.job_begin[job], shop.job_begin[job + 1] - shop.job_begin[job]
    for index in range(count):
        search.drawn[index] = first + index
    shuffle(search.rng, search.drawn, count)
    half = (count + 1) // 2
    for moved in search.drawn[:half]:
        past = _random_legal_place(shop, search, moved, reach)
        if past != NONE:
            move_in_trial(shop, search.walk, moved, past)
            set_order(search.walk, search.walk.trial)


@inlined
def _random_legal_place(shop: Shop, search: Search, moved: int, reach: int) -> int:
    """One of the operations on its machine that `moved` can go past, each as likely; or NONE."""
    chosen, places = NONE, 0
    for direction in (-1, 1):
        past = moved
        for _ in range(reach):
            past = _machine_neighbour(shop, search.walk, past, direction)
            if past == NONE or not move_in_trial(shop, search.walk, moved, past):
                break  # every place beyond would close the same cycle
            places += 1
            if random_below(search.rng, places) == 0:
                chosen = past
    return chosen


@inlined
def _machine_neighbour(shop: Shop, walk: Walk, operation: int, direction: int) -> int:
    place = walk.rank[operation] + direction
    while 0 <= place < len(walk.order):
        other = int(walk.order[place])
        if shop.machine[other] == shop.machine[operation]:
            return other
        place += direction
    return NONE
