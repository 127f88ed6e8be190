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


def limits(instance: Instance, beaten: int | None) -> tuple[int, int]:
    """When a better schedule has ended, and the most that it costs."""
    allowed = MAX_OBJECTIVE if beaten is None else beaten - 1
    # Shifting a schedule left makes it end by the instance's horizon, and worsens nothing.
    return instance.horizon if instance.objective.is_sum else min(
        instance.horizon, allowed
    ), allowed


def initial_windows(instance: Instance, beaten: int | None, deadline_jobs: set[int]) -> Windows:
    """What holds of a schedule whose objective is below `beaten`, or with None of any schedule.

    The operations are those of positive length, job by job.
    """
    horizon, allowed = limits(instance, beaten)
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
    if len(bound) + sum(len(group) ** 2 for group in groups.values()) > MAX_VARIABLES:
        raise Rejection("the instance is too large for a proof by clauses")
    return new_windows(bound, length, job_of, len(job_of), list(groups.values()), tardy, allowed)


def new_windows(
    bound: list[int],
    length: list[int],
    job_of: list[int],
    count: int,
    groups: list[list[int]],
    tardy: list[tuple[int, int, int]],
    allowed: int,
) -> Windows:
    """The given variables, and then orders within each group of the numbers below `count`."""
    given = len(bound)
    size = given + sum(len(group) ** 2 for group in groups)
    rank, row, peers = integers(count), integers(count), integers(count)
    mate, opposite = integers(size), np.arange(size, dtype=np.int64) ^ 1
    begin = given
    for group in groups:
        square = begin + np.arange(len(group) ** 2).reshape(len(group), len(group))
        rank[group], row[group], peers[group] = range(len(group)), square[:, 0], len(group)
        mate[square], opposite[square] = group, square.T
        begin += square.size

    now = record(contradiction=int, raised=int, allowed=int)
    now["allowed"] = allowed
    now["contradiction"] = any(bound[x] + length[x] + bound[x ^ 1] > 0 for x in range(given))
    bounds, lengths = integers(size), integers(size, -1)
    bounds[:given], lengths[:given] = bound, length
    jobs, late = np.array(job_of, np.int64), np.array(tardy, np.int64).reshape(-1, 3)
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
        late,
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
