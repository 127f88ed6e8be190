"""The earliest and latest start of each operation: variable bounds for every model."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from typing import NamedTuple

from shopproof.core import Instance, Job, Schedule
from shopproof.core.schedule import objective_value


class Windows(NamedTuple):
    """Indexed by job, then operation. No window is empty, so deadlines need rows of their own."""

    earliest: list[list[int]]
    latest: list[list[int]]
    latest_end: list[int]  # of each job


def start_windows(instance: Instance, upper_bound: int | None = None) -> Windows:
    """Windows that keep every schedule without needless idling that is at most `upper_bound`.

    With a choice of machines they rest on the fastest options, and so hold for every choice.
    """
    windows = Windows([], [], [])
    for job in instance.jobs:
        *heads, end = accumulate(job.durations, initial=job.release)
        slack = max(0, _latest_end(instance, job, upper_bound) - end)
        windows.earliest.append(heads)
        windows.latest.append([head + slack for head in heads])
        windows.latest_end.append(end + slack)
    return windows


def windows_within(instance: Instance, known: Schedule | None) -> Windows:
    return start_windows(instance, objective_value(instance, known) if known else None)


def _latest_end(instance: Instance, job: Job, upper_bound: int | None) -> int:
    limits, due = [instance.horizon, job.deadline], instance.objective.due(job)
    if not instance.objective.is_sum:
        limits.append(upper_bound)
    elif upper_bound is not None and due is not None and job.weight:
        limits.append(due + upper_bound // job.weight)
    return min(limit for limit in limits if limit is not None)


def machine_operations(instance: Instance) -> list[list[tuple[int, int]]]:
    """For each machine in use, the (job, operation) pairs that occupy it."""
    operations = defaultdict(list)
    for index, job in enumerate(instance.jobs):
        for step, machine in enumerate(job.machines):
            if job.durations[step]:
                operations[machine].append((index, step))
    return list(operations.values())


def rival_pairs(instance: Instance) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """The pairs of operations of different jobs that occupy one machine."""
    for operations in machine_operations(instance):
        yield from ((a, b) for a, b in combinations(operations, 2) if a[0] != b[0])


def pair_count(instance: Instance) -> int:
    """How many pairs of operations share a machine: the size of a model that orders each pair.

    A pair counts once for each machine that it may share.
    """
    loads = Counter(machine for job in instance.jobs for each in job.options for machine, _ in each)
    return sum(count * (count - 1) // 2 for count in loads.values())


def order_of(instance: Instance, starts: Sequence[Sequence[float]]) -> list[int]:
    """The job order (flow shop) or operation sequence (job shop) behind approximate starts."""
    if instance.problem.is_permutation:
        # Summed midpoints tell two jobs apart even where zero lengths make their starts tie.
        middle = [2 * sum(starts[j]) + sum(job.durations) for j, job in enumerate(instance.jobs)]
        return sorted(range(len(middle)), key=middle.__getitem__)
    return [j for _, j in sorted((start, j) for j, row in enumerate(starts) for start in row)]


def job_positions(instance: Instance, schedule: Schedule) -> dict[int, int]:
    """Each job's place in a flow shop's order."""
    return {j: place for place, j in enumerate(order_of(instance, schedule.starts))}
