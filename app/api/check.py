"""`shopproof.check`: is this schedule valid, and is its value the one that was reported?"""

import os
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import Any

from shopproof.api.inputs import InstanceLike, as_instance, reads_instances
from shopproof.checker import Violation, check_schedule
from shopproof.core import InputError, Instance, Schedule
from shopproof.instances import ScheduleReading, read_schedule
from shopproof.instances.reading.decimals import Number, as_number
from shopproof.instances.schedules import assignment
from shopproof.instances.schedules.files import schedule_from_data
from shopproof.instances.schedules.starts import misfit, nearest_whole


@dataclass(frozen=True)
class Check:
    """`objective` is a stored integer, None unless `valid`. `claim_holds` is None with no claim."""

    valid: bool
    objective: int | None
    violations: tuple[Violation, ...]
    claim_holds: bool | None
    notes: tuple[str, ...]
    instance: Instance = field(repr=False)
    schedule: Schedule | None = field(repr=False)

    def __bool__(self) -> bool:
        return self.valid and self.claim_holds is not False

    def to_json(self) -> dict[str, Any]:
        value = None if self.objective is None else self.instance.user_objective(self.objective)
        return {
            "instance": self.instance.name,
            "valid": self.valid,
            "objective": value,
            "violations": [asdict(violation) for violation in self.violations],
            "claim_holds": self.claim_holds,
            "notes": [*self.instance.notes, *self.notes],
        }


@reads_instances
def check(
    instance: InstanceLike,
    schedule: Any,
    *,
    claim: int | float | str | Decimal | None = None,
    schedule_format: str | None = None,
    **reading: Any,
) -> Check:
    """Check a Schedule, a file, or lists, an array or a dict such as a JSON file would hold.

    `claim` and all but a Schedule are in the units of the instance's file.
    """
    loaded = as_instance(instance, **reading)
    claimed = None if claim is None else as_number(claim, "the claim")
    read = _read(loaded, schedule, schedule_format)
    violations = tuple(Violation(kind, message) for kind, message in read.faults)
    value = None
    if read.schedule is not None:
        result = check_schedule(loaded, read.schedule)
        violations += result.violations
        value = None if violations else result.objective
    if violations:
        _refuse_other_layouts(loaded, read, schedule, schedule_format)
    notes, stated = read.notes + loaded.contradictions(checked=value), read.stated_objective
    if value is not None and stated is not None and not _agrees(loaded, stated, value):
        notes += (f"the file states the objective {stated}, which is not this schedule's",)
    holds = None if claimed is None else _agrees(loaded, claimed, value)
    return Check(not violations, value, violations, holds, notes, loaded, read.schedule)


def _read(instance: Instance, schedule: Any, format: str | None) -> ScheduleReading:
    if isinstance(schedule, Schedule):
        if schedule.machines is None and assignment.has_choices(instance):
            raise assignment.missing("pass Schedule(starts, machines)")
        return ScheduleReading(schedule)
    if isinstance(schedule, str | os.PathLike):
        return read_schedule(instance, schedule, format=format)
    reading = schedule_from_data(instance, schedule, format)
    if instance.problem.has_choices and (cause := misfit(instance, reading)):
        raise InputError(cause)
    return reading


def _refuse_other_layouts(
    instance: Instance, read: ScheduleReading, source: Any, given: str | None
) -> None:
    """A file that is valid when it is read another way may be right, and we wrong."""
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    rivals = assignment.open_rivals(read, given) if path or instance.problem.has_choices else ()
    for format, rival in rivals:
        if check_schedule(instance, rival).valid:
            cause = "the start times are invalid in the order of each job's operations"
            cause += " (--schedule-format starts)"
            if format in assignment.NUMBERINGS:
                ways = ", ".join(assignment.NUMBERINGS)
                cause = f"the machines can be read in several ways ({ways}): "
                cause += "the schedule is invalid in the usual one"
            raise InputError(f"{cause}, and valid with --schedule-format {format}", path)


def _agrees(instance: Instance, reported: Number, value: int | None) -> bool:
    return value is not None and nearest_whole(reported, instance.objective_scale) == value
