"""One run of tabu search in a flexible shop.

Beside the job shop's moves, a critical operation may go to another machine: to any place that
Mastrolilli and Gambardella show to close no cycle, or in exchange for an operation there.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record
from shopproof.native.kernels.options import Options
from shopproof.native.kernels.rng import random_below
from shopproof.native.kernels.shop import NONE
from shopproof.native.search.tabu.flexible.graph import can_exchange, put_in, take_out
from shopproof.native.search.tabu.graph import NODE, Graph, longest_path, update_heads, update_tails
from shopproof.native.search.tabu.search import Search, make_move, weigh_path


class Transfers(NamedTuple):
    state: Array  # the run's settings, and the total work now and in its best schedule
    choice: Array  # the best move so far of this iteration; without an option, the job shop's
    options: Options
    chosen: Array
    best_chosen: Array
    barred_until: Array  # per option
    cursor: Array  # per machine, its last node that ends before the operation in hand is ready
    price: Array
    heat: Array


def new_transfers(options: Options) -> Transfers:
    count = len(options.begin) - 1
    return Transfers(
        state=record(
            tenure=int,
            rest=int,
            thrift=float,
            work=int,
            best_work=int,
            swaps=int,
            heat=float,
            aspire=int,
            flat=int,
            bywork=int,
        ),
        choice=record(score=float, option=int, before=int, returned=int),
        options=options,
        chosen=integers(count),
        best_chosen=integers(count),
        barred_until=integers(len(options.machine)),
        cursor=np.zeros(options.machine_count, NODE),
        price=np.ones(options.machine_count),
        heat=np.ones(options.machine_count),
    )


@kernel
def advance(
    graph: Graph, search: Search, transfers: Transfers, iterations: int, patience: int, goal: int
) -> int:
    """As the job shop's `advance`. Of equally long schedules it keeps one with the least work."""
    run, tally, choice = search.run[0], search.choice[0], transfers.choice[0]
    state = transfers.state[0]
    for done in range(iterations + 1):
        length = longest_path(graph)
        if length < run.best or (
            length == run.best and (state.work <= state.best_work or not state.bywork)
        ):
            if length < run.best or (state.bywork == 2 and state.work < state.best_work):
                run.best, run.improved = length, run.clock
            state.best_work = state.work
            for operation in range(len(graph.order)):
                search.best_finish[operation] = graph.finish[operation]
                transfers.best_chosen[operation] = transfers.chosen[operation]
        if done == iterations or run.best <= goal or run.clock - run.improved >= patience:
            break
        size = weigh_path(graph, search, length)
        choice.score, choice.option = tally.estimate, NONE
        for machine in range(graph.machine_count):
            transfers.cursor[machine] = len(graph.order) + machine
            transfers.heat[machine] *= 0.99
            transfers.price[machine] = state.thrift + state.heat * transfers.heat[machine]
        for place in range(size):
            operation = search.path[place]
            transfers.heat[graph.machine[operation]] += (
                0.01 * graph.machine_count * graph.duration[operation] / length
            )
            _weigh_operation(graph, search, transfers, operation, length)
        if tally.ties + tally.forbidden == 0:
            break
        if choice.option == NONE:
            make_move(graph, search, tally.moved, tally.past)
        else:
            _make_transfer(graph, search, transfers)
    return done


@inlined
def _weigh_operation(
    graph: Graph, search: Search, transfers: Transfers, operation: int, length: int
) -> None:
    options, choice, count = transfers.options, transfers.choice[0], len(graph.order)
    finish, tail, state = graph.finish, graph.tail, transfers.state[0]
    ready, rest = finish[graph.job_predecessor[operation]], tail[graph.job_successor[operation]]
    gap_opens = finish[graph.machine_predecessor[operation]]
    gap_closes = tail[graph.machine_successor[operation]]
    old, home = graph.duration[operation], graph.machine[operation]
    for option in range(options.begin[operation], options.begin[operation + 1]):
        machine, duration = options.machine[option], options.duration[option]
        # An operation that only its job holds up gains nothing but from a faster machine.
        if machine == home or (ready + old + rest == length and duration >= old):
            continue
        toll = transfers.price[machine] * duration - transfers.price[home] * old
        if ready + duration + rest + toll > choice.score:
            continue
        before = transfers.cursor[machine]
        after = graph.machine_successor[before]
        while after < count and finish[after] <= ready:
            before, after = after, graph.machine_successor[after]
        transfers.cursor[machine] = before
        while True:
            end = max(ready, finish[before]) + duration
            value = max(end + max(rest, tail[after]), gap_opens + gap_closes)
            if value + toll <= choice.score:
                _consider(search, transfers, value, toll, option, before, NONE)
            if after >= count:
                break
            beyond = graph.machine_successor[after]
            value = end + max(rest, tail[beyond])
            if (
                state.swaps
                and value + toll - transfers.price[machine] * graph.duration[after] <= choice.score
            ):
                returned = _option_on(options, after, home)
                if returned != NONE:
                    back = options.duration[returned]
                    start = max(gap_opens, finish[graph.job_predecessor[after]])
                    value = max(
                        value, start + back + max(gap_closes, tail[graph.job_successor[after]])
                    )
                    both = (
                        toll
                        + transfers.price[home] * back
                        - transfers.price[machine] * graph.duration[after]
                    )
                    if (
                        value + both <= choice.score
                        and (state.flat or back != old)
                        and (state.swaps == 1 or value < length)
                        and can_exchange(graph, operation, after)
                    ):
                        _consider(search, transfers, value, both, option, before, returned)
            if tail[after] <= rest:
                break
            before, after = after, beyond


@inlined
def _option_on(options: Options, operation: int, machine: int) -> int:
    for option in range(options.begin[operation], options.begin[operation + 1]):
        if options.machine[option] >= machine:
            return option if options.machine[option] == machine else NONE
    return NONE


@inlined
def _consider(
    search: Search,
    transfers: Transfers,
    value: int,
    toll: float,
    option: int,
    before: int,
    returned: int,
) -> None:
    """Enter a move that scores no worse than the choice into the job shop's draw."""
    run, tally, choice = search.run[0], search.choice[0], transfers.choice[0]
    barred_until = transfers.barred_until[option]
    if returned != NONE:
        barred_until = max(barred_until, transfers.barred_until[returned])
    if barred_until > run.clock and (value >= run.best or not transfers.state[0].aspire):
        if tally.ties:
            return
        tally.forbidden += 1
        rivals = tally.forbidden
    else:
        tally.ties = rivals = tally.ties + 1 if value + toll == choice.score else 1
        choice.score = value + toll
    if rivals == 1 or random_below(search.rng, rivals) == 0:
        choice.option, choice.before, choice.returned = option, before, returned


@inlined
def _make_transfer(graph: Graph, search: Search, transfers: Transfers) -> None:
    options, choice = transfers.options, transfers.choice[0]
    search.run[0].clock += 1
    operation = options.operation[choice.option]
    vacated = graph.machine_predecessor[operation]
    take_out(graph, operation)
    if choice.returned != NONE:
        take_out(graph, options.operation[choice.returned])
    first, last = _take_option(graph, search, transfers, choice.option, choice.before)
    if choice.returned != NONE:
        places = _take_option(graph, search, transfers, choice.returned, vacated)
        first, last = min(first, places[0]), max(last, places[1])
    update_heads(graph, first)
    update_tails(graph, last)


@inlined
def _take_option(
    graph: Graph, search: Search, transfers: Transfers, option: int, before: int
) -> tuple[int, int]:
    options, state, clock = transfers.options, transfers.state[0], search.run[0].clock
    operation = options.operation[option]
    for other in range(options.begin[operation], options.begin[operation + 1]):
        transfers.barred_until[other] = max(transfers.barred_until[other], clock + state.rest)
    until = clock + state.tenure + random_below(search.rng, state.tenure)
    transfers.barred_until[transfers.chosen[operation]] = until
    transfers.chosen[operation] = option
    state.work += options.duration[option] - graph.duration[operation]
    return put_in(graph, operation, options.machine[option], options.duration[option], before)
