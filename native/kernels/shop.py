"""A job shop as flat arrays, for kernels.

A zero-length operation occupies no machine and delays nothing, so it is left out here and put back
by `to_schedule`. A job can thus be empty, and then ends at its release.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from shopproof.core import Instance, Schedule
from shopproof.core.jit import Array

NONE = -1
NEVER = 1 << 60  # the deadline of a job that has none; safe to add times to


class Shop(NamedTuple):
    """Operations of positive length, numbered job by job. Every array is int64."""

    machine: Array
    duration: Array
    job: Array
    job_predecessor: Array  # NONE for a job's first operation
    job_successor: Array
    job_begin: Array  # job j has operations job_begin[j] to job_begin[j + 1] - 1
    release: Array  # per job
    deadline: Array  # per job
    by_machine: Array  # the operations, machine after machine
    machine_begin: Array  # machine m has by_machine[machine_begin[m] : machine_begin[m + 1]]


def flatten(instance: Instance) -> Shop:
    jobs = instance.jobs
    machine, duration, job = _all_operations(instance)
    machine, duration, job = (column[duration > 0] for column in (machine, duration, job))
    job_begin = np.searchsorted(job, np.arange(len(jobs) + 1))
    operation = np.arange(len(job))
    by_machine = np.argsort(machine, kind="stable")
    return Shop(
        machine=machine,
        duration=duration,
        job=job,
        job_predecessor=np.where(operation > job_begin[job], operation - 1, NONE),
        job_successor=np.where(operation + 1 < job_begin[job + 1], operation + 1, NONE),
        job_begin=job_begin,
        release=np.array([j.release for j in jobs], np.int64),
        deadline=np.array([NEVER if j.deadline is None else j.deadline for j in jobs], np.int64),
        by_machine=by_machine,
        machine_begin=np.searchsorted(machine[by_machine], np.arange(instance.machine_count + 1)),
    )


def to_schedule(instance: Instance, starts: Array) -> Schedule:
    """The schedule with these starts, one per operation of the Shop."""
    flat = starts.tolist()
    rows, position = [], 0
    for job in instance.jobs:
        if 0 not in job.durations:
            rows.append(tuple(flat[position : position + len(job.durations)]))
            position += len(job.durations)
            continue
        row, time = [], job.release
        for duration in job.durations:
            if duration:
                time = flat[position]
                position += 1
            row.append(time)
            time += duration
        rows.append(tuple(row))
    return Schedule(tuple(rows))


def from_schedule(instance: Instance, schedule: Schedule) -> Array:
    """The starts of the Shop's operations."""
    _, duration, _ = _all_operations(instance)
    return np.fromiter(chain.from_iterable(schedule.starts), np.int64)[duration > 0]


def has_impossible_job(instance: Instance) -> bool:
    """Whether some job misses its deadline even alone. Kernels do not see empty jobs do so."""
    return any(
        job.deadline is not None and job.release + sum(job.durations) > job.deadline
        for job in instance.jobs
    )


def _all_operations(instance: Instance) -> tuple[Array, Array, Array]:
    jobs = instance.jobs
    return (
        np.fromiter(chain.from_iterable(job.machines for job in jobs), np.int64),
        np.fromiter(chain.from_iterable(job.durations for job in jobs), np.int64),
        np.repeat(np.arange(len(jobs)), [len(job.durations) for job in jobs]),
    )
