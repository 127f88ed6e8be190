"""Non-delay dispatching with a choice of machines.

An operation waits in the queue of each machine that is admitted for it. A free machine calls up the
most urgent one, which starts on the fastest of its admitted machines that is free.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel
from shopproof.native.kernels.options import OPTION, START, Options
from shopproof.native.kernels.shop import NONE, Shop
from shopproof.native.search.dispatch.heap import Heaps, new_heaps, push, remove


class Floor(NamedTuple):
    """The shop while it is simulated."""

    options: Options
    admitted: Array  # per option
    successor: Array
    urgency: Array
    solution: Array  # the option is NONE until the operation starts
    queues: Heaps  # per machine, the most urgent first; what started elsewhere stays in it
    events: Heaps  # by time: the end of operation o as o, its release as ~o
    busy: Array
    woken: Array  # the machines that the events of this moment touched


def dispatch_flexible(
    shop: Shop,
    options: Options,
    admitted: Array,
    urgency: Array,
    ready: Array,
    *,
    backward: bool = False,
) -> Array:
    """The solution when job j can begin at `ready[j]`. Backward, jobs and time run in reverse."""
    jobs = np.flatnonzero(np.diff(shop.job_begin))
    room = np.bincount(options.machine[admitted], minlength=options.machine_count)
    floor = Floor(
        options=options,
        admitted=admitted,
        successor=shop.job_predecessor if backward else shop.job_successor,
        urgency=urgency.astype(np.float64),
        solution=integers((2, len(shop.job)), NONE),
        queues=new_heaps(np.concatenate(([0], np.cumsum(room)))),
        events=new_heaps(np.array([0, len(jobs)])),
        busy=integers(options.machine_count),
        woken=integers(len(jobs) + int(room.sum())),
    )
    first = shop.job_begin[jobs + 1] - 1 if backward else shop.job_begin[jobs]
    _simulate(floor, first, ready[jobs])
    return floor.solution


@kernel
def _simulate(floor: Floor, first: Array, ready: Array) -> None:
    for job in range(len(first)):
        push(floor.events, 0, float(ready[job]), ~first[job])
    while floor.events.size[0]:
        now = floor.events.key[0]
        for index in range(_wake(floor, now)):
            machine = floor.woken[index]
            while floor.queues.size[machine] and not floor.busy[machine]:
                operation = remove(floor.queues, machine, 0)
                if floor.solution[OPTION, operation] == NONE:
                    _start(floor, operation, now)


@inlined
def _wake(floor: Floor, now: float) -> int:
    """Free machines and queue operations as of now. Returns how many machines are woken."""
    options, count = floor.options, 0
    while floor.events.size[0] and floor.events.key[0] == now:
        event = remove(floor.events, 0, 0)
        arriving = ~event if event < 0 else floor.successor[event]
        if event >= 0:
            freed = options.machine[floor.solution[OPTION, event]]
            floor.busy[freed], floor.woken[count] = 0, freed
            count += 1
        if arriving == NONE:
            continue
        for option in range(options.begin[arriving], options.begin[arriving + 1]):
            if floor.admitted[option]:
                push(floor.queues, options.machine[option], -floor.urgency[arriving], arriving)
                floor.woken[count] = options.machine[option]
                count += 1
    return count


@inlined
def _start(floor: Floor, operation: int, now: float) -> None:
    options, best = floor.options, NONE
    for option in range(options.begin[operation], options.begin[operation + 1]):
        free = floor.admitted[option] and not floor.busy[options.machine[option]]
        if free and (best == NONE or options.duration[option] < options.duration[best]):
            best = option
    floor.solution[START, operation], floor.solution[OPTION, operation] = int(now), best
    floor.busy[options.machine[best]] = 1
    push(floor.events, 0, now + options.duration[best], operation)
