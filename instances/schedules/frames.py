"""What programs write around a file's rows: sizes, the objective, a header and row numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from shopproof.core import InputError, Instance
from shopproof.core.schedule import objective_value
from shopproof.instances.reading.decimals import Number, parse_number
from shopproof.instances.reading.spelling import counts_up
from shopproof.instances.schedules import matrix
from shopproof.instances.schedules.starts import ScheduleReading, misfit, nearest_whole


class Row(NamedTuple):
    line: int | None
    words: Sequence[Any]


class _Frame(NamedTuple):
    rows: list[Row]
    notes: tuple[str, ...] = ()
    objective: Number | None = None


def read(instance: Instance, rows: list[Row], format: str | None) -> ScheduleReading:
    """The rows as they are if they fit the instance, and else the one framing in which they do."""
    fitting: list[ScheduleReading] = []
    errors: list[InputError] = []
    for frame in _frames(instance, rows):
        try:
            reading = _fitting(instance, frame, format)
        except matrix.Ambiguous:
            if not fitting:
                raise
        except InputError as error:
            errors.append(error)
        else:
            if not frame.notes:
                return reading
            fitting.append(reading)
    if not fitting:
        raise errors[0]
    if len({reading.schedule for reading in fitting}) > 1:
        ways = " or if ".join(reading.notes[-1] for reading in fitting[:2])
        raise InputError(f"the rows fit the instance if {ways}: delete what is not the schedule")
    return fitting[0]


def _fitting(instance: Instance, frame: _Frame, format: str | None) -> ScheduleReading:
    reading = matrix.read_rows(instance, [row.words for row in frame.rows], format)
    if cause := misfit(instance, reading):
        pairs = zip(frame.rows, instance.jobs, strict=False)
        odd = (row.line for row, job in pairs if len(row.words) != len(job))
        by_job = len(frame.rows) == len(instance.jobs) and reading.schedule is not None
        raise InputError(cause, line=next(odd, None) if by_job else frame.rows[0].line)
    if not format and _may_lack_a_row_or_column(instance, frame, reading):
        raise InputError(
            "the first row or column looks like a numbering, and without it the schedule does not "
            "fit the instance: if it holds start times, use --schedule-format starts",
            line=frame.rows[0].line,
        )
    # In a column of numbers, only its value tells the objective from one number too many.
    if frame.objective is not None and all(len(row.words) == 1 for row in frame.rows):
        value = reading.schedule and objective_value(instance, reading.schedule)
        if nearest_whole(frame.objective, instance.objective_scale) != value:
            raise InputError("one number too many")
    return replace(reading, notes=reading.notes + frame.notes, stated_objective=frame.objective)


def _may_lack_a_row_or_column(instance: Instance, frame: _Frame, reading: ScheduleReading) -> bool:
    rows = [row.words for row in frame.rows]
    top, side = rows[0], [row[0] for row in rows]
    is_numbered = (len(top) > 2 and counts_up(top)) or (
        len(side) > 2 - bool(frame.notes) and counts_up(side)
    )
    as_starts = "start times" in reading.notes[0] and len(rows) == len(instance.jobs)
    return as_starts and is_numbered and not matrix.keeps_routes(instance, rows)


def _frames(instance: Instance, rows: list[Row]) -> Iterator[_Frame]:
    size = [len(instance.jobs), instance.machine_count]
    sized = [_Frame(rows)]
    if len(rows) > 1 and [parse_number(str(word)) for word in rows[0].words] == size:
        sized.append(_Frame(rows[1:], ("the first line holds the sizes",)))
    for whole in sized:
        for frame in _without_objective(whole):
            for inner in _without_header(frame):
                yield inner
                if len(inner.rows) > 1 and counts_up([row.words[0] for row in inner.rows]):
                    cut = [Row(line, words[1:]) for line, words in inner.rows]
                    note = "the first column numbers the rows"
                    if all(row.words for row in cut):
                        yield _Frame(cut, (*inner.notes, note), inner.objective)


def _without_objective(frame: _Frame) -> Iterator[_Frame]:
    yield frame
    rows = frame.rows
    for which, lone, rest in (("first", rows[0], rows[1:]), ("last", rows[-1], rows[:-1])):
        value = parse_number(str(lone.words[0])) if len(lone.words) == 1 else None
        if rest and value is not None:
            yield _Frame(rest, (*frame.notes, f"the {which} line states the objective"), value)


def _without_header(frame: _Frame) -> Iterator[_Frame]:
    yield frame
    first, *rest = frame.rows
    widest = max((len(row.words) for row in rest), default=-1)
    if counts_up(first.words) and 0 <= widest - len(first.words) <= 1:
        yield _Frame(rest, (*frame.notes, "the first line numbers the columns"), frame.objective)
