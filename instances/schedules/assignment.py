"""The machines that a schedule for a flexible shop names, and how it numbers them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from shopproof.core import InputError, Instance, Schedule
from shopproof.instances.schedules.labels import machine_indexes
from shopproof.instances.schedules.starts import ScheduleReading

Machines = Sequence[Sequence[int]]

_FIRST = {"machines-from-0": 0, "machines-from-1": 1}
_BY_NAME = "machine-names"
NUMBERINGS = (*_FIRST, _BY_NAME)
_NO_MACHINES = "the schedule does not say on which machine each operation runs"


def has_choices(instance: Instance) -> bool:
    return instance.problem.has_choices and any(job.choices for job in instance.jobs)


def missing(advice: str) -> InputError:
    return InputError(f"{_NO_MACHINES}, and this is a flexible shop: {advice}")


def indexes(
    instance: Instance, labels: Iterable[str], format: str | None, *, from_0: bool = False
) -> tuple[dict[str, int], tuple[str, ...]]:
    """The machine that each label means, and a note on it.

    With `from_0`, bare numbers count from 0 unless one is too high for that. A number that is no
    machine in any way is kept, for the checker to report.
    """
    distinct = list(dict.fromkeys(labels))
    numbers = {label: _number(label) for label in distinct}
    given = {label: number for label, number in numbers.items() if number is not None}
    if len(given) < len(distinct) or not given:
        if format in _FIRST:
            raise InputError(f"--schedule-format {format} is for machines that go by number")
        machine_indexes(instance, [label for label in distinct if label not in given])
        return machine_indexes(instance, distinct), ()
    count, low, high = instance.machine_count, min(given.values()), max(given.values())
    is_bare = all(label.lstrip("-").isdigit() for label in distinct)
    first = _FIRST.get(format or "")
    if format == _BY_NAME or (first is None and not (from_0 and is_bare and high < count)):
        if named := _by_name(instance, given):
            return named, ()
        if format == _BY_NAME:
            raise InputError("not all of the machines are among the instance's names")
        if not from_0:
            machine_indexes(instance, distinct)  # refuses what is no machine
        first = int(low >= 1 and high == count)
    shifted = {label: number - (first or 0) for label, number in given.items()}
    return shifted, (f"machines are numbered from {first or 0}",)


def _by_name(instance: Instance, numbers: dict[str, int]) -> dict[str, int] | None:
    """3 and m3 are the machine named M3, wherever it stands among the instance's."""
    names = instance.machine_names
    if numbers.keys() <= set(names):
        return machine_indexes(instance, numbers)
    places = {_number(name): index for index, name in enumerate(names)}
    if len(places) < len(names) or not set(numbers.values()) <= places.keys():
        return None
    return {label: places[number] for label, number in numbers.items()}


def is_allowed(instance: Instance, machines: Machines) -> bool:
    return not any(refusals(instance, machines))


def refusals(instance: Instance, machines: Machines) -> Iterator[tuple[str, str]]:
    """For orders, which make no schedule for the checker if a machine has no duration."""
    for index, (job, row) in enumerate(zip(instance.jobs, machines, strict=True)):
        for step, (options, machine) in enumerate(zip(job.options, row, strict=True)):
            if machine not in dict(options):
                exists = 0 <= machine < instance.machine_count
                place = instance.machine_label(machine) if exists else f"machine {machine}"
                yield (
                    "machine",
                    f"{instance.job_label(index)}, operation {step} cannot run on {place}",
                )


def placed(reading: ScheduleReading, machines: Machines, notes: Iterable[str]) -> ScheduleReading:
    """The reading, with its operations on these machines."""
    chosen = tuple(map(tuple, machines))
    schedule = reading.schedule and Schedule(reading.schedule.starts, chosen)
    return replace(reading, schedule=schedule, notes=(*reading.notes, *notes), rivals=tuple)


def with_rivals(
    read: Callable[[str | None], ScheduleReading], format: str | None, *others: str
) -> ScheduleReading:
    """The reading under `format`. Its rivals are those with the machines numbered otherwise."""

    def rivals() -> Iterator[tuple[str, Schedule]]:
        for other in (*NUMBERINGS, *others):
            with suppress(InputError):
                if (reading := read(other)).schedule and not reading.faults:
                    yield other, reading.schedule

    return replace(read(format), rivals=rivals)


def _number(label: str) -> int | None:
    digits = label.casefold().removeprefix("machine").removeprefix("m").lstrip(" _#")
    is_number = digits.isascii() and digits.removeprefix("-").isdigit() and len(digits) < 19
    return int(digits) if is_number else None


def open_rivals(reading: ScheduleReading, given: str | None) -> Iterator[tuple[str, Schedule]]:
    """The other readings that the user's `--schedule-format` has not ruled out."""
    for format, rival in () if given in NUMBERINGS else reading.rivals():
        if not given or format in NUMBERINGS:
            yield format, rival
