"""Start times as solvers print them, made into exact integers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from shopproof.core import InputError, Instance, Schedule
from shopproof.instances.reading.decimals import Number, as_number

# MILP engines are off by about a millionth. Anything much larger may be meant.
ROUNDING_DIVISOR = 10_000


@dataclass(frozen=True)
class ScheduleReading:
    """A schedule as read, not yet checked.

    `faults` are (kind, message) pairs for what makes the file wrong whatever the checker says,
    such as a cycle in machine orders, which also leaves `schedule` None. `rivals` gives the
    schedules that the same numbers are in other formats.
    """

    schedule: Schedule | None
    notes: tuple[str, ...] = ()
    faults: tuple[tuple[str, str], ...] = ()
    stated_objective: Number | None = None
    rivals: Callable[[], Iterable[tuple[str, Schedule]]] = field(
        default=tuple, compare=False, repr=False
    )


def misfit(instance: Instance, reading: ScheduleReading) -> str | None:
    """How the reading's shape differs from the instance's. Such a file is not about it."""
    causes = [message for kind, message in reading.faults if kind == "shape"]
    rows = reading.schedule.starts if reading.schedule else None
    if rows is not None and len(rows) != len(instance.jobs):
        causes.append(f"it has {len(rows)} rows of start times for {len(instance.jobs)} jobs")
        if all(len(row) == len(instance.jobs) for row in rows):
            causes[-1] += " (--schedule-format starts-transposed reads a column per job)"
    elif rows is not None:
        causes += [
            f"{instance.job_label(index)} has {len(job)} operations and {len(row)} start times"
            for index, (job, row) in enumerate(zip(instance.jobs, rows, strict=True))
            if len(row) != len(job)
        ]
    return f"the schedule does not fit the instance: {causes[0]}" if causes else None


def nearest_whole(value: Number, scale: int) -> int | None:
    """`value` times `scale`, if that is within 1/10,000 of a whole number."""
    numerator, denominator = value.as_integer_ratio()
    whole = (2 * numerator * scale + denominator) // (2 * denominator)
    close = abs(numerator * scale - whole * denominator) * ROUNDING_DIVISOR <= denominator
    return whole if close else None


def schedule_from_starts(starts: Any, scale: int = 1) -> tuple[Schedule, tuple[str, ...]]:
    """A Schedule from a list of start times per job, and a note if any had to be rounded.

    Times are multiplied by `scale`. Whether the shape suits an instance is left to the checker.
    """
    rows, rounded = [], []
    for job, row in enumerate(_listed(starts, "the start times")):
        times = _listed(row, f"the start times of job {job}")
        for step, time in enumerate(times):
            if type(time) is int:
                times[step] = time * scale
                continue
            what = f"the start of job {job}, operation {step}"
            number = as_number(time, what)
            times[step] = nearest_whole(number, scale)
            if times[step] is None:
                unit = "a whole number" if scale == 1 else f"a multiple of 1/{scale}"
                raise InputError(f"{what} is {number}, which is too far from {unit} to be rounded")
            if times[step] != number * scale:
                rounded.append(number)
        rows.append(tuple(times))
    count = f"{len(rounded)} start time{'s' if len(rounded) > 1 else ''}"
    notes = (f"rounded {count}, such as {rounded[0]}",) if rounded else ()
    return Schedule(tuple(rows)), notes


def _listed(value: Any, what: str) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple | range):
        raise InputError(f"{what} must be a list, not {value!r:.40}")
    return list(value)
