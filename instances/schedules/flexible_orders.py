"""Orders per machine in a flexible shop, which also say where each operation runs."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from shopproof.core import InputError, Instance
from shopproof.instances.schedules import assignment, matrix, orders
from shopproof.instances.schedules.assignment import Machines
from shopproof.instances.schedules.labels import job_indexes
from shopproof.instances.schedules.matrix import Rows
from shopproof.instances.schedules.starts import ScheduleReading

_AS_PAIRS = "list operations in place of jobs, as (job, operation)"
_MISFIT = "the schedule does not fit the instance"


def read(instance: Instance, rows: Rows) -> ScheduleReading:
    """A row per machine. Its entries are all (job, operation) pairs, or all jobs."""
    highest = max(options[-1][0] for job in instance.jobs for options in job.options)
    if not highest < len(rows) <= instance.machine_count:
        cause = f"{len(rows)} orders for {instance.machine_count} machines"
        raise InputError(f"{cause}: give an idle machine an empty one")
    rows = [*rows, *[[]] * (instance.machine_count - len(rows))]
    entries = [[_entry(item) for item in row] for row in rows]
    labels = [[job for job, _ in row] for row in entries]
    indexes = job_indexes(instance, (label for row in labels for label in row))
    visits: list[list[tuple[int, int | None]]] = [[] for _ in instance.jobs]
    for machine, row in enumerate(entries):
        for label, step in row:
            visits[indexes[label]].append((machine, step))
    first = min((step for each in visits for _, step in each if step is not None), default=0)
    machines: Machines = [_route(instance, job, each, first) for job, each in enumerate(visits)]
    faults = (*assignment.refusals(instance, machines), *_reversals(instance, visits))
    if faults:
        return ScheduleReading(None, ("read as an order of operations per machine",), faults)
    reading = orders.from_machine_orders(instance.assigned(machines), labels)
    return assignment.placed(reading, machines, ())


def _entry(item: Any) -> tuple[str, int | None]:
    if not isinstance(item, list | tuple):
        return matrix.label(item), None
    if len(item) != 2 or not re.fullmatch("[0-9]{1,9}", matrix.label(item[1])):
        raise InputError(f"{item!r:.40} is not a job and the number of its operation")
    return matrix.label(item[0]), int(matrix.label(item[1]))


def _route(
    instance: Instance, job: int, visits: Sequence[tuple[int, int | None]], first: int
) -> list[int]:
    length, label = len(instance.jobs[job]), instance.job_label(job)
    if len(visits) != length:
        raise InputError(
            f"{_MISFIT}: {label} has {length} operations, and {len(visits)} are listed"
        )
    by_step = {step: machine for machine, step in visits}
    if list(by_step) == [None]:
        return _only_route(instance, job, Counter(machine for machine, _ in visits))
    if first > 1 or by_step.keys() != set(range(first, first + length)):
        raise InputError(f"{_MISFIT}: the operations of {label} are not each listed once")
    return [by_step[first + step] for step in range(length)]


def _only_route(instance: Instance, job: int, left: Counter[int]) -> list[int]:
    """The machines of a job's operations, where its places in the orders leave no doubt."""
    allowed = {step: dict(each) for step, each in enumerate(instance.jobs[job].options)}
    route: dict[int, int] = {}
    while allowed:
        forced = [(k, fit[0]) for k, each in allowed.items() if len(fit := _open(each, left)) == 1]
        for machine in () if forced else +left:
            if len(able := [k for k in allowed if machine in allowed[k]]) == left[machine]:
                forced = [(step, machine) for step in able]
        if not forced:
            cause = (
                f"the orders do not settle where each operation of {instance.job_label(job)} runs"
            )
            raise InputError(f"{cause}: {_AS_PAIRS}")
        for step, machine in forced:
            if left[machine]:
                route[step], left[machine] = machine, left[machine] - 1
                del allowed[step]
    return [route[step] for step in range(len(route))]


def _open(allowed: dict[int, int], left: Counter[int]) -> list[int]:
    return [machine for machine in allowed if left[machine]]


def _reversals(
    instance: Instance, visits: list[list[tuple[int, int | None]]]
) -> list[tuple[str, str]]:
    """A job's operations on one machine, listed against their own order."""
    return [
        (
            "cycle",
            f"the order of {instance.machine_label(machine)} has the operations of "
            f"{instance.job_label(job)} the wrong way round",
        )
        for job, each in enumerate(visits)
        for (machine, step), (other, later) in pairwise(each)
        if machine == other and (step or 0) > (later or 0)
    ]
