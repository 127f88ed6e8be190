"""Non-delay dispatching: a free machine at once starts the most urgent operation that waits."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel
from shopproof.native.kernels.shop import NONE, Shop
from shopproof.native.search.dispatch.heap import Heaps, new_heaps, push, remove


class Floor(NamedTuple):
    """The shop while it is simulated."""

    machine: Array
    duration: Array
    successor: Array
    urgency: Array
    start: Array
    queues: Heaps  # per machine, the most urgent first
    events: Heaps  # by time: the end of operation o as o, its release as ~o
    busy: Array
    woken: Array  # the machines that the events of this moment touched


def dispatch(shop: Shop, urgency: Array, ready: Array, *, backward: bool = False) -> Array:
    """The starts when job j can begin at `ready[j]`. Backward, jobs and time run in reverse."""
    jobs = np.flatnonzero(shop.job_begin[1:] > shop.job_begin[:-1])
    floor = Floor(
        machine=shop.machine,
        duration=shop.duration,
        successor=shop.job_predecessor if backward else shop.job_successor,
        urgency=urgency.astype(np.float64),
        start=integers(len(shop.job)),
        queues=new_heaps(shop.machine_begin),
        events=new_heaps(np.array([0, len(jobs)])),
        busy=integers(len(shop.machine_begin) - 1),
        woken=integers(2 * len(jobs)),
    )
    first = shop.job_begin[jobs + 1] - 1 if backward else shop.job_begin[jobs]
    _simulate(floor, first, ready[jobs])
    return floor.start


@kernel
def _simulate(floor: Floor, first: Array, ready: Array) -> None:
    events = floor.events
    for job in range(len(first)):
        push(events, 0, float(ready[job]), ~first[job])
    while events.size[0]:
        now = events.key[0]
        for index in range(_take_events(floor, now)):
            machine = floor.woken[index]
            if floor.queues.size[machine] and not floor.busy[machine]:
                operation = remove(floor.queues, machine, 0)
                floor.start[operation] = int(now)
                floor.busy[machine] = 1
                push(events, 0, now + floor.duration[operation], operation)


@inlined
def _take_events(floor: Floor, now: float) -> int:
    """Free machines and queue operations as of now. Returns how many machines are woken."""
    count = 0
    while floor.events.size[0] and floor.events.key[0] == now:
        event = remove(floor.events, 0, 0)
        arriving = ~event
        if event >= 0:
            floor.busy[floor.machine[event]] = 0
            floor.woken[count] = floor.machine[event]
            count += 1
            arriving = floor.successor[event]
        if arriving != NONE:
            push(floor.queues, floor.machine[arriving], -floor.urgency[arriving], arriving)
            floor.woken[count] = floor.machine[arriving]
            count += 1
    return count
