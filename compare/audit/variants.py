"""Changes of an instance that keep its optimum, up to a factor, and carry schedules both ways."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from shopproof.core import Instance, Job, Schedule

_FACTOR = 7


class Variant(NamedTuple):
    name: str
    instance: Instance
    forth: Callable[[Schedule], Schedule]
    back: Callable[[Schedule], Schedule]


def variants(instance: Instance, rng: random.Random) -> Iterator[Variant]:
    yield Variant("the original", instance, _same, _same)
    yield _jobs_renumbered(instance, rng)
    # Flow-shop solvers may rely on machines being numbered along the route.
    if not instance.problem.is_permutation:
        yield _machines_renumbered(instance, rng)
    yield _scaled(instance)
    timeless = not any(job.release or job.deadline is not None for job in instance.jobs)
    if timeless and not instance.objective.is_sum:
        yield _reversed(instance)


def _same(schedule: Schedule) -> Schedule:
    return schedule


def _jobs_renumbered(instance: Instance, rng: random.Random) -> Variant:
    order = rng.sample(range(len(instance.jobs)), len(instance.jobs))
    inverse = sorted(range(len(order)), key=order.__getitem__)
    return Variant(
        "renumbered jobs",
        replace(instance, jobs=tuple(instance.jobs[index] for index in order)),
        lambda schedule: Schedule(tuple(schedule.starts[index] for index in order)),
        lambda schedule: Schedule(tuple(schedule.starts[index] for index in inverse)),
    )


def _machines_renumbered(instance: Instance, rng: random.Random) -> Variant:
    number = rng.sample(range(instance.machine_count), instance.machine_count)
    jobs = (replace(job, machines=tuple(number[m] for m in job.machines)) for job in instance.jobs)
    return Variant("renumbered machines", replace(instance, jobs=tuple(jobs)), _same, _same)


def times(job: Job, factor: int) -> Job:
    return replace(
        job,
        durations=tuple(factor * duration for duration in job.durations),
        release=factor * job.release,
        deadline=job.deadline and factor * job.deadline,
        due=job.due and factor * job.due,
    )


def _scaled(instance: Instance) -> Variant:
    def mapped(change: Callable[[int], int]) -> Callable[[Schedule], Schedule]:
        return lambda schedule: Schedule(tuple(tuple(map(change, row)) for row in schedule.starts))

    return Variant(
        f"times multiplied by {_FACTOR}",
        replace(instance, jobs=tuple(times(job, _FACTOR) for job in instance.jobs)),
        mapped(lambda start: start * _FACTOR),
        mapped(lambda start: start // _FACTOR),
    )


def _reversed(instance: Instance) -> Variant:
    def reverse(job: Job) -> Job:
        machines = job.machines if instance.problem.is_permutation else job.machines[::-1]
        return replace(job, machines=machines, durations=job.durations[::-1])

    reverse_instance = replace(instance, jobs=tuple(map(reverse, instance.jobs)))
    return Variant(
        "reversed routes",
        reverse_instance,
        lambda schedule: _mirrored(instance, schedule),
        lambda schedule: _mirrored(reverse_instance, schedule),
    )


def _mirrored(instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule played backwards."""
    ends = [
        [start + duration for start, duration in zip(row, job.durations, strict=True)]
        for job, row in zip(instance.jobs, schedule.starts, strict=True)
    ]
    makespan = max(map(max, ends))
    return Schedule(tuple(tuple(makespan - end for end in reversed(row)) for row in ends))
