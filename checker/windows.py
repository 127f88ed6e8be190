"""What a proof by clauses knows at one moment: a time window per operation, and machine orders.

Each variable has a lower bound. Variable 2i is the start of operation i, and 2i + 1 is minus its
end, which is its start in reversed time. The others are 1 when one operation precedes another.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shopproof.checker.rejection import Rejection
from shopproof.core import Instance
from shopproof.core.instance import MAX_OBJECTIVE
from shopproof.core.jit import Array, checked_routine, integers, record

MAX_VARIABLES = 1 << 22


class Windows(NamedTuple):
    now: Array  # one record: contradiction, count of raised variables, tardiness allowed
    bound: Array
    settled: Array  # the bounds that rest on no assumption
    raised: Array  # the variables whose bound is above that
    opposite: Array  # bound[x] + length[x] + bound[opposite[x]] is at most 0 in any schedule
    length: Array
    job: Array
    rank: Array  # of each operation among those of its machine
    row: Array  # variable row[a] + r says that a precedes the operation of rank r on its machine
    mate: Array  # for that variable, the operation of rank r
    peers: Array  # per operation: how many its machine has, itself included
    tardy: Array  # rows of (start variable, due date, weight) for the last operations of jobs


def initial_windows(instance: Instance, beaten: int | None, deadline_jobs: set[int]) -> Windows:
    """What holds of a schedule whose objective is below `beaten`, or with None of any schedule.

    The operations are those of positive length, job by job.
    """
    # Shifting a schedule left makes it end by the instance's horizon, and worsens nothing.
    horizon, allowed = instance.horizon, MAX_OBJECTIVE if beaten is None else beaten - 1
    if not instance.objective.is_sum:
        horizon = min(horizon, allowed)
    tardy = []
    job_of: list[int] = []
    length, bound = [], []
    groups = defaultdict(list)
    for index, job in enumerate(instance.jobs):
        deadline = job.deadline if index in deadline_jobs else None
        for machine, duration in zip(job.machines, job.durations, strict=True):
            if duration:
                groups[machine].append(len(job_of))
                job_of.append(index)
                length += [duration, duration]
                bound += [job.release, -(horizon if deadline is None else min(deadline, horizon))]
        if (due := instance.objective.due(job)) is not None:
            if any(job.durations):
                tardy.append((len(bound) - 2, due, job.weight))
            else:
                allowed -= job.weight * max(0, job.release - due)
    count, nodes = len(job_of), len(bound)
    size = nodes + sum(len(group) ** 2 for group in groups.values())
    if size > MAX_VARIABLES:
        raise Rejection("the instance is too large for a proof by clauses")

    rank, row, peers = integers(count), integers(count), integers(count)
    mate, opposite = integers(size), np.arange(size, dtype=np.int64) ^ 1
    begin = nodes
    for group in groups.values():
        square = begin + np.arange(len(group) ** 2).reshape(len(group), len(group))
        rank[group], row[group], peers[group] = range(len(group)), square[:, 0], len(group)
        mate[square], opposite[square] = group, square.T
        begin += square.size

    now = record(contradiction=int, raised=int, allowed=int)
    now["allowed"] = allowed
    now["contradiction"] = any(bound[x] + length[x] + bound[x ^ 1] > 0 for x in range(nodes))
    bounds, lengths = integers(size), integers(size, -1)
    bounds[:nodes], lengths[:nodes] = bound, length
    jobs = np.array(job_of, np.int64)
    return Windows(
        now,
        bounds,
        bounds.copy(),
        integers(size),
        opposite,
        lengths,
        jobs,
        rank,
        row,
        mate,
        peers,
        np.array(tardy, np.int64).reshape(-1, 3),
    )


@checked_routine
def order(windows: Windows, operation: int, rank: int) -> int:
    """The variable that says the operation precedes the one of this rank, which must exist."""
    return windows.row[operation] + rank


@checked_routine
def raise_bound(windows: Windows, x: int, value: int) -> None:
    """Nothing changes after a contradiction, so no bound strays far from the horizon."""
    now = windows.now[0]
    if value <= windows.bound[x] or now.contradiction:
        return
    if value + windows.length[x] + windows.bound[windows.opposite[x]] > 0:
        now.contradiction = 1
        return
    if windows.bound[x] == windows.settled[x]:
        windows.raised[now.raised] = x
        now.raised += 1
    windows.bound[x] = value


@checked_routine
def close_record(windows: Windows, keep: bool) -> None:
    """Keep what was derived, or take it back together with its assumptions."""
    now = windows.now[0]
    for index in range(now.raised):
        x = windows.raised[index]
        if keep:
            windows.settled[x] = windows.bound[x]
        windows.bound[x] = windows.settled[x]
    now.raised = 0
    if not keep:
        now.contradiction = 0
