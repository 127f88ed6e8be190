"""What a proof with choices knows: a range for each start, options chosen or excluded, and orders.

The *points* are, job by job, the operations that have no zero-length option and then the job's end.
Variable 2i is the start of point i, and 2i + 1 is minus that start. Two variables per option
follow, and then the orders, which Windows numbers by option.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shopproof.checker.rejection import Rejection
from shopproof.checker.windows import MAX_VARIABLES, Windows, limits, new_windows, raise_bound
from shopproof.core import Instance
from shopproof.core.jit import Array, checked_routine, integers

MAX_POINTS_AND_OPTIONS = 1 << 23


class Options(NamedTuple):
    """Numbered point by point, and then by machine."""

    begin: Array  # point i has the options from begin[i] up to begin[i + 1]
    point: Array
    machine: Array
    duration: Array
    window: Array  # per machine, in the load step at hand: weight, begin and end
    horizon: int


def initial_facts(
    instance: Instance, beaten: int | None, deadline_jobs: set[int]
) -> tuple[Windows, Options]:
    horizon, allowed = limits(instance, beaten)
    ranks = instance.machine_ranks
    job_of: list[int] = []
    bound, begin, tardy = [], [0], []
    rows: list[tuple[int, int, int]] = []
    for index, job in enumerate(instance.jobs):
        deadline = job.deadline if index in deadline_jobs else None
        end = horizon if deadline is None else min(deadline, horizon)
        earliest, latest = job.release, end - sum(job.durations)
        kept = [pair for pair in zip(job.options, job.durations, strict=True) if pair[1]]
        for options, fastest in [*kept, ((), 0)]:
            rows += sorted((len(job_of), ranks[machine], length) for machine, length in options)
            begin.append(len(rows))
            job_of.append(index)
            bound += [earliest, -latest]
            earliest, latest = earliest + fastest, latest + fastest
        if (due := instance.objective.due(job)) is not None:
            tardy.append((len(bound) - 2, due, job.weight))
    if len(job_of) + len(rows) > MAX_POINTS_AND_OPTIONS:
        raise Rejection("the instance is too large for a proof with choices")

    length = [0] * len(bound) + [-1] * (2 * len(rows))
    on_machine = defaultdict(list)
    for option, (point, machine, _) in enumerate(rows):
        bound += [int(begin[point + 1] - begin[point] == 1), 0]
        on_machine[machine].append(option)
    has_orders = sum(len(group) ** 2 for group in on_machine.values()) <= MAX_VARIABLES
    groups = list(on_machine.values()) if has_orders else []
    windows = new_windows(bound, length, job_of, len(rows), groups, tardy, allowed)
    points, machines, durations = np.array(rows, np.int64).reshape(-1, 3).T.copy()
    for group in groups:
        jobs = windows.job[points[group]]
        first, second = np.nonzero(np.triu(jobs[:, None] == jobs, 1))
        in_job_order = windows.row[group][first] + second
        windows.bound[in_job_order] = windows.settled[in_job_order] = 1
    scratch = integers((len(ranks), 3))
    return windows, Options(
        np.array(begin, np.int64), points, machines, durations, scratch, instance.horizon
    )


@checked_routine
def chosen(windows: Windows, option: int) -> int:
    """The variable that says the option is taken. The next one says that it is not."""
    return 2 * (len(windows.job) + option)


@checked_routine
def is_chosen(windows: Windows, option: int) -> bool:
    return windows.bound[chosen(windows, option)] > 0


@checked_routine
def is_excluded(windows: Windows, option: int) -> bool:
    return windows.bound[chosen(windows, option) + 1] > 0


@checked_routine
def exclude(windows: Windows, option: int) -> None:
    raise_bound(windows, chosen(windows, option) + 1, 1)


@checked_routine
def head(windows: Windows, options: Options, option: int, side: int) -> int:
    """If the option is taken: its earliest start, or on side 1 minus its latest end."""
    node = 2 * options.point[option] + side
    if side == 0:
        return windows.bound[node]
    return max(windows.bound[node] - options.duration[option], windows.bound[node + 2])
