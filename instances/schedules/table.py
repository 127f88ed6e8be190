"""Schedules as a table with a row per operation."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from shopproof.core import InputError, Instance, Schedule
from shopproof.instances.formats.tabular import planner, words
from shopproof.instances.formats.tabular.steps import is_sure
from shopproof.instances.reading.decimals import Number
from shopproof.instances.reading.tables import Cell, Columns, Table
from shopproof.instances.schedules import assignment
from shopproof.instances.schedules.labels import job_indexes, machine_indexes
from shopproof.instances.schedules.starts import (
    ScheduleReading,
    misfit,
    nearest_whole,
    schedule_from_starts,
)

COLUMNS = Columns(
    {
        **{key: words.SYNONYMS[key] for key in ("job", "step", "machine")},
        "start": ("start", "starttime", "starts", "begin", "startsat", "from", "beginn"),
        "end": ("end", "endtime", "finish", "finishtime", "completion", "completiontime", "ende"),
        "duration": ("duration", "processingtime"),
    },
    ("job", "start"),
)


def read(instance: Instance, table: Table, format: str | None = None) -> ScheduleReading:
    if instance.problem.has_choices and "machine" in table.cells:
        return assignment.with_rivals(partial(_read, instance, table), format)
    if assignment.has_choices(instance):
        raise assignment.missing("add a column headed machine")
    return _read(instance, table, format)


def _read(instance: Instance, table: Table, format: str | None) -> ScheduleReading:
    numbers = table.numbers("start", "end", "duration")
    starts = numbers["start"]
    if None in starts:
        raise InputError("the row has no start", line=table.lines[starts.index(None)])
    labels = planner.job_column(table)
    indexes = job_indexes(instance, labels)
    jobs = [indexes[label] for label in labels]
    machines, numbering = _machines(instance, table, format)
    chooses = bool(machines) and instance.problem.has_choices
    numbered = planner.step_numbers(table) and all(map(is_sure, set(table.names("step"))))
    if machines and not numbered:
        grouped = (_rows_by_time if chooses else _rows_by_machine)(instance, jobs, machines, starts)
    else:
        grouped = planner.rows_by_job(table, jobs, len(instance.jobs))
    rows_of_starts = [[starts[row] for row in job_rows] for job_rows in grouped]
    schedule, notes = schedule_from_starts(rows_of_starts, instance.time_scale)
    notes = (*table.describe(), *numbering, *notes)
    if chooses:
        if cause := misfit(instance, ScheduleReading(schedule)):
            raise InputError(cause)
        chosen = [[machines[row] for row in job_rows] for job_rows in grouped]
        schedule = Schedule(schedule.starts, tuple(map(tuple, chosen)))
        if not assignment.is_allowed(instance, chosen):  # which the checker will say
            return ScheduleReading(schedule, notes)
        instance = instance.assigned(chosen)
    faults = (
        (
            "mismatch",
            f"line {table.lines[row]}: {instance.job_label(job)}, operation {step} {fault}",
        )
        for job, job_rows in enumerate(grouped)
        if len(job_rows) == len(instance.jobs[job])
        for step, row in enumerate(job_rows)
        for fault in _mismatches(instance, schedule, job, step, row, machines, numbers)
    )
    return ScheduleReading(schedule, notes, tuple(faults))


def rows(instance: Instance, schedule: Schedule) -> Iterator[list[Cell]]:
    yield ["job", "operation", "machine", "start", "end"]
    jobs = instance.assigned(schedule.machines).jobs
    for index, (job, starts) in enumerate(zip(jobs, schedule.starts, strict=True)):
        for step, (start, duration) in enumerate(zip(starts, job.durations, strict=True)):
            times = (planner.number_cell(t, instance.time_scale) for t in (start, start + duration))
            machine = planner.machine_cell(instance, job.machines[step])
            yield [job.name or index, step, machine, *times]


def _machines(
    instance: Instance, table: Table, format: str | None
) -> tuple[list[int], tuple[str, ...]]:
    if "machine" not in table.cells:
        return [], ()
    labels = table.names("machine")
    notes: tuple[str, ...] = ()
    if instance.problem.has_choices:
        indexes, notes = assignment.indexes(instance, labels, format)
    else:
        indexes = machine_indexes(instance, labels)
    return [indexes[label] for label in labels], notes


def _rows_by_time(
    instance: Instance, jobs: list[int], machines: list[int], starts: list[Number | None]
) -> list[list[int]]:
    """With a choice of machines only the start tells which operation a row is."""
    grouped = planner.grouped_rows(jobs, len(instance.jobs))
    for job, job_rows in zip(instance.jobs, grouped, strict=True):
        job_rows.sort(key=lambda row: starts[row] or 0)
        for step, options in enumerate(job.options[: len(job_rows)]):
            # An operation of length 0 starts together with the next one.
            for place in range(step, len(job_rows)):
                if starts[job_rows[place]] != starts[job_rows[step]]:
                    break
                if (machines[job_rows[place]], 0) in options:
                    job_rows.insert(step, job_rows.pop(place))
                    break
    return grouped


def _rows_by_machine(
    instance: Instance, jobs: list[int], machines: list[int], starts: list[Number | None]
) -> list[list[int]]:
    """With no step column, the machine tells which operation a row is; revisits go by time."""
    waiting: list[dict[int, list[int]]] = [defaultdict(list) for _ in instance.jobs]
    for row in sorted(range(len(jobs)), key=lambda row: starts[row] or 0, reverse=True):
        waiting[jobs[row]][machines[row]].append(row)
    grouped = []
    for job, by_machine in zip(instance.jobs, waiting, strict=True):
        matched = [by_machine[machine].pop() for machine in job.machines if by_machine[machine]]
        grouped.append(matched + [row for spare in by_machine.values() for row in spare])
    return grouped


def _mismatches(
    instance: Instance,
    schedule: Schedule,
    job: int,
    step: int,
    row: int,
    machines: list[int],
    numbers: dict[str, list[Number | None]],
) -> Iterator[str]:
    """Where the row's machine, end or duration is not what the instance says."""
    machine, duration = instance.jobs[job].machines[step], instance.jobs[job].durations[step]
    if machines and machines[row] != machine:
        given, needed = instance.machine_label(machines[row]), instance.machine_label(machine)
        yield f"is put on {given}, but needs {needed}"
    for column, time in (("end", schedule.starts[job][step] + duration), ("duration", duration)):
        stated = numbers[column][row] if column in numbers else None
        if stated is not None and nearest_whole(stated, instance.time_scale) != time:
            yield f"is given the {column} {stated}, but that is {instance.user_time(time)}"
