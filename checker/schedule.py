"""Checking a schedule against every constraint, in exact integers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import add, lt

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import objective_value


@dataclass(frozen=True)
class Violation:
    """One broken rule: shape, machine, release, precedence, deadline, overlap or permutation."""

    kind: str
    message: str
    job: int | None = None
    operation: int | None = None
    machine: int | None = None
    other_job: int | None = None
    other_operation: int | None = None


@dataclass(frozen=True)
class ScheduleCheck:
    """`objective` is recomputed from the starts, and is None unless the schedule is valid."""

    valid: bool
    objective: int | None
    violations: tuple[Violation, ...]


# Listing each clashing pair is quadratic when a large schedule puts everything at time 0.
_ALL_PAIRS_LIMIT = 10_000


def check_schedule(instance: Instance, schedule: Schedule) -> ScheduleCheck:
    violations = list(_shape(instance, schedule)) or list(_machines(instance, schedule))
    if not violations:
        instance = instance.assigned(schedule.machines)
        violations += _jobs(instance, schedule)
        violations += _overlaps(instance, schedule)
        if instance.problem.is_permutation:
            violations += _permutation(instance, schedule)
    objective = None if violations else objective_value(instance, schedule)
    return ScheduleCheck(not violations, objective, tuple(violations))


def _shape(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    if len(schedule.starts) != len(instance.jobs):
        message = f"the schedule has {len(schedule.starts)} jobs, the instance {len(instance.jobs)}"
        yield Violation("shape", message)
        return
    for index, (job, row) in enumerate(zip(instance.jobs, schedule.starts, strict=True)):
        if len(row) != len(job.durations):
            message = f"{instance.job_label(index)} has {len(job)} operations but {len(row)} starts"
            yield Violation("shape", message, index)
            continue
        for step, start in enumerate(row):
            if type(start) is not int:
                fault = f"starts at {start!r:.40}, which is not an integer"
                yield _violation(instance, "shape", index, step, fault)


def _machines(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Each operation runs on one of its machines. Where none has a choice they may be left out."""
    if schedule.machines is None:
        if any(job.choices for job in instance.jobs):
            yield Violation("shape", "the schedule does not say on which machines operations run")
    elif list(map(len, schedule.machines)) != list(map(len, instance.jobs)):
        yield Violation("shape", "the schedule does not have one machine for each operation")
    else:
        for index, (job, row) in enumerate(zip(instance.jobs, schedule.machines, strict=True)):
            for step, (options, machine) in enumerate(zip(job.options, row, strict=True)):
                if type(machine) is not int or machine not in dict(options):
                    exists = type(machine) is int and 0 <= machine < instance.machine_count
                    place = (
                        instance.machine_label(machine) if exists else f"machine {machine!r:.40}"
                    )
                    message = f"{instance.job_label(index)}, operation {step} cannot run on {place}"
                    yield Violation("machine", message, index, step, machine if exists else None)


def _jobs(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    for index, (job, row) in enumerate(zip(instance.jobs, schedule.starts, strict=True)):
        ready = job.release
        for step, start in enumerate(row):
            if start < ready:
                event = f"operation {step - 1} ends" if step else "the job is released"
                fault = f"starts at {instance.user_time(start)}, before {event} at "
                fault += str(instance.user_time(ready))
                yield _violation(instance, "precedence" if step else "release", index, step, fault)
            ready = start + job.durations[step]
        if job.deadline is not None and ready > job.deadline:
            fault = f"ends at {instance.user_time(ready)}, after the job's deadline "
            fault += str(instance.user_time(job.deadline))
            yield _violation(instance, "deadline", index, len(row) - 1, fault)


def _overlaps(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Every overlapping pair; past the limit, one pair for each operation that starts too soon."""
    reported = 0
    for _, intervals in sorted(_crowded_machines(instance, schedule).items()):
        running: list[tuple[int, int, int]] = []
        for start, end, index, step in sorted(intervals):
            running = [other for other in running if other[0] > start]
            if running and reported >= _ALL_PAIRS_LIMIT:
                running = [max(running)]
            for other_end, other_job, other_step in running:
                reported += 1
                fault = (
                    f"overlaps {instance.job_label(other_job)}, operation {other_step} from "
                    f"{instance.user_time(start)} to {instance.user_time(min(end, other_end))}"
                )
                yield _violation(instance, "overlap", index, step, fault, other_job, other_step)
            running.append((end, index, step))


def _crowded_machines(instance: Instance, schedule: Schedule) -> dict[int, list[tuple[int, ...]]]:
    """(start, end, job, operation) of all on each machine where two operations overlap."""
    starts, durations = defaultdict(list), defaultdict(list)
    for job, row in zip(instance.jobs, schedule.starts, strict=True):
        for machine, start, duration in zip(job.machines, row, job.durations, strict=True):
            if duration:
                starts[machine].append(start)
                durations[machine].append(duration)
    # Two run at once exactly when, for some k, the (k + 1)-th start comes before the k-th end.
    crowded: dict[int, list[tuple[int, ...]]] = {
        machine: []
        for machine, times in starts.items()
        if any(map(lt, sorted(times)[1:], sorted(map(add, times, durations[machine]))))
    }
    for index, job in enumerate(instance.jobs if crowded else ()):
        for step, start in enumerate(schedule.starts[index]):
            if job.durations[step] and job.machines[step] in crowded:
                crowded[job.machines[step]].append(
                    (start, start + job.durations[step], index, step)
                )
    return crowded


def _permutation(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """If any job order fits all machines, the order by starts does, with empty jobs first."""
    jobs, starts = instance.jobs, schedule.starts
    order = sorted(range(len(jobs)), key=lambda index: (starts[index], any(jobs[index].durations)))
    for first, second in pairwise(order):
        for step, duration in enumerate(jobs[first].durations):
            if starts[second][step] < starts[first][step] + duration:
                fault = (
                    f"starts before {instance.job_label(first)} ends there, although that job "
                    "comes first: all machines must keep one job order"
                )
                yield _violation(instance, "permutation", second, step, fault, first, step)


def _violation(
    instance: Instance, kind: str, job: int, step: int, fault: str, *other: int
) -> Violation:
    machine = instance.jobs[job].machines[step]
    subject = f"{instance.job_label(job)}, operation {step} on {instance.machine_label(machine)}"
    return Violation(kind, f"{subject} {fault}", job, step, machine, *other)
