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
    state: Array
    choice: Array  # the best move so far of this iteration; without an option, the job shop's
    options: Options
    chosen: Array
    best_chosen: Array
    settled_until: Array  # per operation: until when it stays on its new machine
    cursor: Array  # per machine, its last node that ends before the operation in hand is ready


def new_transfers(options: Options) -> Transfers:
    count = len(options.begin) - 1
    return Transfers(
        state=record(
            thrift=float,  # what a unit of added work costs in a move's score
            exchanges=bool,
            length=int,
            work=int,
            best_work=int,
        ),
        choice=record(score=float, option=int, before=NODE, returned=int),
        options=options,
        chosen=integers(count),
        best_chosen=integers(count),
        settled_until=integers(count),
        cursor=np.zeros(options.machine_count, NODE),
    )


@kernel
def advance(
    graph: Graph, search: Search, transfers: Transfers, iterations: int, patience: int, goal: int
) -> int:
    """As the job shop's `advance`. Of equally long schedules it keeps one with the least work."""
    run, tally = search.run[0], search.choice[0]
    state, choice = transfers.state[0], transfers.choice[0]
    for done in range(iterations + 1):
        state.length = length = longest_path(graph)
        if length < run.best or (length == run.best and state.work <= state.best_work):
            if length < run.best:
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
        for place in range(size):
            _weigh_operation(graph, search, transfers, search.path[place])
        if tally.ties + tally.forbidden == 0:
            break
        if choice.option == NONE:
            make_move(graph, search, tally.moved, tally.past)
        else:
            _make_transfer(graph, search, transfers)
    return done


@inlined
def _weigh_operation(graph: Graph, search: Search, transfers: Transfers, operation: int) -> None:
    """All places on other machines. The cursors only advance, as time does along the path."""
    options, state, choice = transfers.options, transfers.state[0], transfers.choice[0]
    finish, tail, count = graph.finish, graph.tail, len(graph.order)
    ready, rest = finish[graph.job_predecessor[operation]], tail[graph.job_successor[operation]]
    left = finish[graph.machine_predecessor[operation]] + tail[graph.machine_successor[operation]]
    old = graph.duration[operation]
    for option in range(options.begin[operation], options.begin[operation + 1]):
        machine, duration = options.machine[option], options.duration[option]
        toll = state.thrift * (duration - old)
        # An operation that its own job holds up gains only from a faster machine.
        futile = ready + old + rest == state.length and duration >= old
        if futile or machine == graph.machine[operation]:
            continue
        if ready + duration + rest + toll > choice.score:
            continue
        before = transfers.cursor[machine]
        after = graph.machine_successor[before]
        while after < count and finish[after] <= ready:
            before, after = after, graph.machine_successor[after]
        transfers.cursor[machine] = before
        while True:
            end = max(ready, finish[before]) + duration
            value = max(end + max(rest, tail[after]), left)
            _consider(search, transfers, value, value + toll, option, before, NONE)
            if after >= count:
                break
            value = end + max(rest, tail[graph.machine_successor[after]])
            if state.exchanges and value < state.length:
                _weigh_exchange(graph, search, transfers, value, option, after)
            if tail[after] <= rest:
                break
            before, after = after, graph.machine_successor[after]


@inlined
def _weigh_exchange(
    graph: Graph, search: Search, transfers: Transfers, value: int, option: int, other: int
) -> None:
    """The option's operation takes the other's place, on a path of this value, and the reverse."""
    options, state = transfers.options, transfers.state[0]
    operation = options.operation[option]
    returned = _option_on(options, other, graph.machine[operation])
    if returned == NONE:
        return
    finish, tail, duration = graph.finish, graph.tail, options.duration[returned]
    start = max(finish[graph.machine_predecessor[operation]], finish[graph.job_predecessor[other]])
    rest = max(tail[graph.machine_successor[operation]], tail[graph.job_successor[other]])
    value = max(value, start + duration + rest)
    if value < state.length and can_exchange(graph, operation, other):
        added = options.duration[option] - graph.duration[operation]
        score = value + state.thrift * (added + duration - graph.duration[other])
        before = graph.machine_predecessor[other]
        _consider(search, transfers, value, score, option, before, returned)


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
    score: float,
    option: int,
    before: int,
    returned: int,
) -> None:
    """Enter a move into the draw that the job shop's moves began."""
    run, tally, choice = search.run[0], search.choice[0], transfers.choice[0]
    if score > choice.score:
        return
    operation, settled_until = transfers.options.operation, transfers.settled_until
    until = settled_until[operation[option]]
    if returned != NONE:
        until = max(until, settled_until[operation[returned]])
    if until > run.clock and value >= run.best:
        if tally.ties:
            return
        tally.forbidden += 1
        rivals = tally.forbidden
    else:
        tally.ties = rivals = tally.ties + 1 if score == choice.score else 1
        choice.score = score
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
    options, run = transfers.options, search.run[0]
    operation = options.operation[option]
    stay = run.tenure + random_below(search.rng, run.tenure + 1)
    transfers.settled_until[operation] = run.clock + stay
    transfers.chosen[operation] = option
    transfers.state[0].work += options.duration[option] - graph.duration[operation]
    return put_in(graph, operation, options.machine[option], options.duration[option], before)
