"""A flexible shop's schedule as rows: start times or an order, and the machines beside them."""

from functools import partial

from shopproof.core import InputError, Instance
from shopproof.instances.schedules import assignment, matrix
from shopproof.instances.schedules.matrix import Rows
from shopproof.instances.schedules.starts import ScheduleReading, misfit

_TRANSPOSED = "starts-transposed"


def read(
    instance: Instance, rows: Rows, kind: str, machines: Rows, format: str | None, from_0: bool
) -> ScheduleReading:
    """`kind` says what the rows are. `machines` has a number or a name per operation."""
    reader = partial(_read, instance, rows, kind, machines, from_0)
    is_telling = kind == "starts" and instance.operation_count >= matrix.TELLING_OPERATIONS
    return assignment.with_rivals(reader, format, *[_TRANSPOSED] * is_telling)


def _read(
    instance: Instance, rows: Rows, kind: str, given: Rows, from_0: bool, format: str | None
) -> ScheduleReading:
    if format == _TRANSPOSED and len(set(map(len, given))) == 1:
        given = list(zip(*given, strict=True))
    labels = [list(map(matrix.label, row)) for row in matrix.by_job(instance, given)]
    _check_shape(instance, labels)
    named = (label for row in labels for label in row)
    indexes, notes = assignment.indexes(instance, named, format, from_0=from_0)
    machines = [[indexes[label] for label in row] for row in labels]
    faults = tuple(assignment.refusals(instance, machines))
    if kind == "starts" and format in matrix.STARTS:
        kind = format
    if faults and kind not in ("starts", _TRANSPOSED):
        return ScheduleReading(None, notes, faults)
    # Start times are read alike on any machines, and the checker names those that are not allowed.
    needs_machines = kind not in ("starts", _TRANSPOSED)
    reading = matrix.read_as(instance.assigned(machines if needs_machines else None), rows, kind)
    if cause := misfit(instance, reading):
        raise InputError(cause)
    return assignment.placed(reading, machines, notes)


def _check_shape(instance: Instance, labels: list[list[str]]) -> None:
    cause = "the schedule does not fit the instance"
    if len(labels) != len(instance.jobs):
        counts = f"{len(labels)} rows of machines for {len(instance.jobs)} jobs"
        raise InputError(f"{cause}: it has {counts}")
    for index, (job, row) in enumerate(zip(instance.jobs, labels, strict=True)):
        if len(row) != len(job):
            counts = f"{len(job)} operations and {len(row)} machines"
            raise InputError(f"{cause}: {instance.job_label(index)} has {counts}")
