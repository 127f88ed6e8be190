"""Turning whatever a solver returns into a Claim made of plain Python values."""

import contextlib
import math
import numbers
from collections.abc import Mapping
from typing import Any

from shopproof.core import Claim, Schedule, Status

# Floating-point engines say 54.999999999999915 for 55. The checker sees only the rounded value.
_NOISE = 1e-4


class MalformedAnswer(Exception):
    """The answer is neither a schedule nor a claim."""


def as_claim(answer: Any) -> Claim:
    """A Claim, a dict with `starts`, a Schedule, a list of starts per job, or None."""
    if isinstance(answer, Claim):
        data = vars(answer)
    else:
        data = dict(answer) if isinstance(answer, Mapping) else {"starts": answer}
    if data and not data.keys() & {"starts", "schedule", "status", "objective", "lower_bound"}:
        raise MalformedAnswer(f"the answer has no `starts` and no `status`: {answer!r:.200}")
    starts = data["starts"] if "starts" in data else data.get("schedule")
    schedule = None if starts is None else as_schedule(starts, data.get("machines"))
    status = _status(data.get("status"), schedule)
    if status is Status.INFEASIBLE and schedule is not None and not any(schedule.starts):
        schedule = None
    objective, bound = _number(data, "objective"), _number(data, "lower_bound")
    certificate, stats = data.get("certificate"), data.get("stats")
    return Claim(
        status,
        schedule,
        None if objective is None else _whole(objective),
        None if bound is None else math.ceil(_whole(bound)),
        plain(stats) if isinstance(stats, Mapping) else {},
        bytes(certificate) if isinstance(certificate, bytes | bytearray) else None,
    )


def as_schedule(starts: Any, machines: Any = None) -> Schedule:
    given = vars(starts) if isinstance(starts, Schedule) else starts
    if isinstance(given, Mapping) and "starts" in given:
        starts, machines = given["starts"], given.get("machines") if machines is None else machines
    rows = _rows(starts, "starts")
    # The answer to a job shop may use the key for anything, such as their number.
    with contextlib.suppress(MalformedAnswer):
        return Schedule(rows, _rows(machines, "machines"))
    return Schedule(rows)


def _rows(rows: Any, what: str) -> tuple[tuple[Any, ...], ...]:
    try:
        if isinstance(rows, str | Mapping):
            raise TypeError
        return tuple(map(_row, rows))
    except TypeError:
        raise MalformedAnswer(f"expected a list of {what} per job, got {rows!r:.200}") from None


def plain(value: Any) -> Any:
    """The value as JSON data, so that reading it needs none of the solver's modules."""
    if value is None or type(value) in (bool, int, str):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    return str(value)


def _row(row: Any) -> tuple[Any, ...]:
    if isinstance(row, str | Mapping):
        raise TypeError
    return tuple([start if type(start) is int else _whole(plain(start)) for start in row])


def _whole(value: Any) -> Any:
    """The integer that a float stands for. Anything else is left for the checker to reject."""
    if type(value) is float and abs(value - round(value)) <= _NOISE:
        return round(value)
    return value


def _number(data: Mapping[str, Any], key: str) -> int | float | None:
    value = plain(data.get(key))
    if value is not None and type(value) not in (int, float):
        raise MalformedAnswer(f"`{key}` must be a number, not {value!r:.80}")
    return value


def _status(word: Any, schedule: Schedule | None) -> Status:
    if word is None:
        return Status.UNKNOWN if schedule is None else Status.FEASIBLE
    try:
        return Status(str(word).lower())
    except ValueError:
        choices = ", ".join(Status)
        raise MalformedAnswer(f"`status` must be one of {choices}, not {word!r:.80}") from None
