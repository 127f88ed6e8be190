"""A flexible shop as flat arrays, beside the Shop of its fastest options.

An operation with a zero-length option takes that one, which delays nothing, and so is left out as
in the Shop. A *solution* is an array of two rows: each operation's start, and its option.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from shopproof.core import Instance, Schedule
from shopproof.core.jit import Array

START, OPTION = range(2)


class Options(NamedTuple):
    """Numbered operation by operation, and then by machine. Every array is int64."""

    begin: Array  # operation i has the options begin[i] to begin[i + 1] - 1
    operation: Array
    machine: Array  # by the instance's `machine_ranks`, as in certificates
    duration: Array
    machine_count: int


def flatten_options(instance: Instance) -> Options:
    kept = [
        options
        for job in instance.jobs
        for options, least in zip(job.options, job.durations, strict=True)
        if least
    ]
    pairs = np.fromiter(chain.from_iterable(chain.from_iterable(kept)), np.int64).reshape(-1, 2)
    ranks = instance.machine_ranks
    rank = np.zeros(instance.machine_count, np.int64)
    rank[list(ranks)] = list(ranks.values())
    counts = np.fromiter(map(len, kept), np.int64)
    operation, machine = np.repeat(np.arange(len(kept)), counts), rank[pairs[:, 0]]
    order = np.lexsort((machine, operation))
    begin = np.concatenate(([0], np.cumsum(counts)))
    return Options(begin, operation, machine[order], pairs[order, 1], len(ranks))


def solution_schedule(instance: Instance, options: Options, solution: Array) -> Schedule:
    ranked, chosen = list(instance.machine_ranks), solution[OPTION]
    columns = solution[START], options.machine[chosen], options.duration[chosen]
    placed = zip(*(column.tolist() for column in columns), strict=True)
    starts, machines = [], []
    for job in instance.jobs:
        row, route, time = [], list(job.machines), job.release
        for step, duration in enumerate(job.durations):
            if duration:
                time, rank, duration = next(placed)
                route[step] = ranked[rank]
            row.append(time)
            time += duration
        starts.append(tuple(row))
        machines.append(tuple(route))
    return Schedule(tuple(starts), tuple(machines))


def schedule_solution(instance: Instance, options: Options, schedule: Schedule) -> Array:
    jobs, ranks = instance.jobs, instance.machine_ranks
    routes = schedule.machines or [job.machines for job in jobs]
    kept = np.fromiter(chain.from_iterable(job.durations for job in jobs), np.int64) > 0
    starts = np.fromiter(chain.from_iterable(schedule.starts), np.int64)[kept]
    machine = np.array([ranks[each] for route in routes for each in route], np.int64)[kept]
    return np.stack((starts, np.flatnonzero(options.machine == machine[options.operation])))
