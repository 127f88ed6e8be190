"""The network's units, the paper's algorithms 1 and 2, and the loop over runs."""

import math
from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record
from shopproof.native.kernels.rng import new_rng, random_below
from shopproof.native.kernels.shop import NEVER, NONE, Shop


class Settings(NamedTuple):
    feedback: float  # W
    swaps: bool  # algorithm 1
    swap_after: int  # T
    compacts: bool  # algorithm 2
    zero_start: bool
    start_range: int
    stall_sweeps: int
    max_runs: int
    max_sweeps: int


class Network(NamedTuple):
    start: Array  # the ST units' outputs
    earliest: Array  # each ST unit is clamped to [earliest, latest]
    latest: Array
    conflicts: Array  # per RC unit: how many sweeps in a row it has had to adjust
    order: Array  # for algorithm 2: the operations by start
    machine_free: Array
    best_start: Array
    rng: Array
    state: Array


def new_network(shop: Shop, deadline: int, seed: int) -> Network:
    size = len(shop.job)
    state = record(age=int, sweeps=int, runs=int, restarts=int, makespan=int)
    state["makespan"] = NEVER
    return Network(
        start=integers(size),
        earliest=shop.release[shop.job],
        latest=np.minimum(shop.deadline, deadline)[shop.job] - shop.duration,
        conflicts=integers(pair_count(np.diff(shop.machine_begin))),
        order=np.arange(size),
        machine_free=integers(len(shop.machine_begin) - 1),
        best_start=integers(size),
        rng=new_rng(seed),
        state=state,
    )


def pair_count(group_sizes: Array) -> int:
    return int((group_sizes * (group_sizes - 1) // 2).sum())


@kernel
def run_network(shop: Shop, network: Network, settings: Settings, sweeps: int) -> bool:
    """Make up to `sweeps` sweeps over all units. True when the runs or the sweeps are spent."""
    state = network.state[0]
    for _ in range(sweeps):
        if state.runs >= settings.max_runs or state.sweeps >= settings.max_sweeps:
            return True
        if state.age == 0:
            _initialise(network, settings)
        state.age += 1
        state.sweeps += 1
        if _sequence_units(shop, network, settings) + _resource_units(shop, network, settings) == 0:
            if settings.compacts:
                _compact(shop, network)
            _keep_if_best(shop, network)
            state.runs += 1
            state.age = 0
        elif state.age >= settings.stall_sweeps:
            state.restarts += 1
            state.age = 0
    return False


@inlined
def _initialise(network: Network, settings: Settings) -> None:
    # A second start from zero would only repeat the first.
    zero = settings.zero_start and network.state[0].sweeps == 0
    for operation in range(len(network.start)):
        offset = 0 if zero else random_below(network.rng, settings.start_range + 1)
        _set_start(network, operation, network.earliest[operation] + offset)
    for unit in range(len(network.conflicts)):
        network.conflicts[unit] = 0


@inlined
def _sequence_units(shop: Shop, network: Network, settings: Settings) -> int:
    """Run the SC units, one per ordered pair of a job; returns how many fired."""
    fired = 0
    for first in range(len(shop.job)):
        for second in range(first + 1, shop.job_begin[shop.job[first] + 1]):
            overlap = network.start[first] + shop.duration[first] - network.start[second]
            if overlap <= 0:
                continue
            fired += 1
            is_reversed = second == first + 1 and network.start[first] > network.start[second]
            if settings.swaps and is_reversed:
                _swap_starts(network, first, second)
            else:
                _feed_back(network, first, second, overlap, settings.feedback)
    return fired


@inlined
def _resource_units(shop: Shop, network: Network, settings: Settings) -> int:
    """Run the RC units, each adapted to the order its pair has now; returns how many fired."""
    fired = unit = 0
    for position in range(len(shop.job)):
        one = shop.by_machine[position]
        for later in range(position + 1, shop.machine_begin[shop.machine[one] + 1]):
            first, second = one, shop.by_machine[later]
            if network.start[first] > network.start[second]:
                first, second = second, first
            overlap = network.start[first] + shop.duration[first] - network.start[second]
            if overlap <= 0:
                network.conflicts[unit] = 0
            elif settings.swaps and network.conflicts[unit] + 1 >= settings.swap_after:
                network.conflicts[unit] = 0
                _swap_starts(network, first, second)
            else:
                network.conflicts[unit] += 1
                _feed_back(network, first, second, overlap, settings.feedback)
            fired += overlap > 0
            unit += 1
    return fired


@inlined
def _feed_back(network: Network, first: int, second: int, overlap: int, weight: float) -> None:
    push = math.ceil(weight * overlap)
    _set_start(network, first, network.start[first] - push)
    _set_start(network, second, network.start[second] + push)


@inlined
def _swap_starts(network: Network, first: int, second: int) -> None:
    """Algorithm 1."""
    first_start = network.start[first]
    _set_start(network, first, network.start[second])
    _set_start(network, second, first_start)


@inlined
def _set_start(network: Network, operation: int, time: int) -> None:
    network.start[operation] = max(
        network.earliest[operation], min(time, network.latest[operation])
    )


@inlined
def _compact(shop: Shop, network: Network) -> None:
    """Algorithm 2: in order of time, shift each operation left as far as the orders allow."""
    start, order = network.start, network.order
    for count in range(1, len(order)):
        operation, slot = order[count], count
        while slot and start[order[slot - 1]] > start[operation]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = operation
    for machine in range(len(network.machine_free)):
        network.machine_free[machine] = 0
    for operation in order:
        before, machine = shop.job_predecessor[operation], shop.machine[operation]
        ready = network.earliest[operation]
        if before != NONE:
            ready = start[before] + shop.duration[before]
        start[operation] = max(ready, network.machine_free[machine])
        network.machine_free[machine] = start[operation] + shop.duration[operation]


@inlined
def _keep_if_best(shop: Shop, network: Network) -> None:
    makespan = 0
    for release in shop.release:
        makespan = max(makespan, release)
    for operation in range(len(shop.job)):
        makespan = max(makespan, network.start[operation] + shop.duration[operation])
    if makespan < network.state[0].makespan:
        network.state[0].makespan = makespan
        for operation in range(len(shop.job)):
            network.best_start[operation] = network.start[operation]
