"""Making a failing instance smaller, one step at a time, for as long as it still fails."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

from shopproof.compare.audit.changes import renumbered, retimed
from shopproof.core import Instance, Job

Jobs = Sequence[Job]


def shrink(instance: Instance, fails: Callable[[Instance], bool], seconds: float) -> Instance:
    """The smallest failing instance found within the time."""
    deadline, tried = time.monotonic() + seconds, {instance}

    def step(simplify: Callable[[Instance], Iterator[Jobs]]) -> Instance | None:
        for jobs in simplify(instance):
            candidate = _rebuilt(instance, jobs)
            if candidate is None or candidate in tried:
                continue
            if time.monotonic() > deadline:
                return None
            tried.add(candidate)
            if fails(candidate):
                return candidate
        return None

    while smaller := step(_fewer_operations) or step(_fewer_limits) or step(_smaller_numbers):
        instance = smaller
    return instance


def size(instance: Instance) -> tuple[int, int, int]:
    options = sum(len(each) for job in instance.jobs for each in job.options)
    return instance.operation_count, options, instance.horizon


def _rebuilt(instance: Instance, jobs: Jobs) -> Instance | None:
    """The instance with these jobs, without empty jobs and unused machines."""
    used = sorted({machine for job in jobs for options in job.options for machine, _ in options})
    kept = [renumbered(job, used.index) for job in jobs if job.machines]
    return Instance(tuple(kept), len(used), instance.problem, instance.objective) if kept else None


def _fewer_operations(instance: Instance) -> Iterator[Jobs]:
    jobs, half = instance.jobs, len(instance.jobs) // 2
    yield from (jobs[:half], jobs[half:])
    for index in range(len(jobs)):
        yield jobs[:index] + jobs[index + 1 :]
    for machine in range(instance.machine_count):
        yield [_without(job, machine) for job in jobs]
    if instance.problem.is_permutation:
        return
    for step in range(max(map(len, jobs))):
        yield [_keep(job, [k != step for k in range(len(job))]) for job in jobs]
    for index, job in enumerate(jobs):
        for step in range(len(job)):
            yield _with(jobs, index, _keep(job, [k != step for k in range(len(job))]))
            for machine, _ in job.choices[step] if job.choices else ():
                yield _with(jobs, index, _without(job, machine, step))


def _fewer_limits(instance: Instance) -> Iterator[Jobs]:
    usual: dict[str, Any] = {"deadline": None, "release": 0, "weight": 1}
    if "due" not in instance.objective.job_fields:
        usual["due"] = None
    for key, value in usual.items():
        yield [replace(job, **{key: value}) for job in instance.jobs]
        for index, job in enumerate(instance.jobs):
            yield _with(instance.jobs, index, replace(job, **{key: value}))


def _smaller_numbers(instance: Instance) -> Iterator[Jobs]:
    jobs = instance.jobs
    for divisor in (10**6, 1000, 10, 2):
        yield [retimed(job, partial(_divided, divisor)) for job in jobs]
    for index, job in enumerate(jobs):
        options = job.options
        for step, listed in enumerate(options):
            for machine, duration in listed:
                for value in _below(duration, least=1):
                    changed: list[Any] = [
                        *options[:step],
                        dict(listed) | {machine: value},
                        *options[step + 1 :],
                    ]
                    yield _with(jobs, index, job.with_options(changed))
        for key in ("release", "deadline", "due"):
            for value in _below(getattr(job, key) or 0, least=0):
                change: dict[str, Any] = {key: value}
                yield _with(jobs, index, replace(job, **change))


def _below(value: int, least: int) -> list[int]:
    """Smaller values, the boldest first. They are round, so that shrinking ends soon."""
    unit = 10 ** (len(str(value)) - 1)
    rounded = value // unit * unit
    smaller = (least, unit // 10, rounded // 2 // unit * unit, rounded, rounded - unit)
    return [each for each in smaller if least <= each < value]


def _divided(divisor: int, value: int) -> int:
    return -(-value // divisor)


def _keep(job: Job, wanted: list[bool]) -> Job:
    return job.with_options(compress(job.options, wanted))


def _without(job: Job, machine: int, step: int | None = None) -> Job:
    """Without the machine, at one step or at all. An operation goes with its last option."""
    left = (
        [option for option in options if option[0] != machine or step not in (None, k)]
        for k, options in enumerate(job.options)
    )
    return job.with_options(filter(None, left))


def _with(jobs: Jobs, index: int, job: Job) -> Jobs:
    return [*jobs[:index], job, *jobs[index + 1 :]]
