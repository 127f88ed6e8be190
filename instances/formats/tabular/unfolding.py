"""From a table with a row per job to one with a row per operation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from shopproof.core import InputError
from shopproof.instances.formats.tabular import units, words
from shopproof.instances.formats.vocabulary import FLEXIBLE
from shopproof.instances.reading.tables import Cell, Table, is_empty


class Step(NamedTuple):
    """For each job, the machine and the duration of one of its operations."""

    machines: Sequence[Cell]
    durations: Sequence[Cell]


def unfolded(table: Table, steps: Sequence[Step], machine: str, duration: Sequence[str]) -> Table:
    """`machine` says where the machines stand; `duration` has the durations' headers."""
    _refuse_options(table)
    units.require_one(duration, table.header_line)
    places = [
        (row, step)
        for row in range(len(table.lines))
        for step in steps
        if not (is_empty(step.machines[row]) and is_empty(step.durations[row]))
    ]
    rows = [row for row, _ in places]
    if idle := set(range(len(table.lines))).difference(rows):
        raise InputError("the job has no operations", line=table.lines[min(idle)])
    kept = [role for role in table.cells if role.split()[0] in ("job", "unit", *words.JOB_ROLES)]
    cells = {role: [table.cells[role][row] for row in rows] for role in kept}
    cells.setdefault("job", list(rows))
    cells["machine"] = [step.machines[row] for row, step in places]
    cells["duration"] = [step.durations[row] for row, step in places]
    return replace(
        table,
        headers={role: table.headers[role] for role in kept}
        | {"machine": machine, "duration": span(duration)},
        cells=cells,
        lines=[table.lines[row] for row in rows],
        origin=f"{table.origin} and a row per job",
        spare=[each._replace(cells=[each.cells[row] for row in rows]) for each in table.spare],
        is_unfolded=True,
    )


def span(headers: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(headers))
    return ", ".join(distinct if len(distinct) < 6 else [*distinct[:2], "...", distinct[-1]])


def _refuse_options(table: Table) -> None:
    """With several rows per job, the machines in one row are the choices of one operation."""
    columns = [table.names(role) for role in table.cells if role.split()[0] == "job"]
    seen: dict[tuple[str, ...], int] = {}
    for line, job in zip(table.lines, zip(*columns, strict=True), strict=bool(columns)):
        if not any(job) and "step" not in table.cells:
            raise InputError("the row has no job", line=line)
        if job in seen or not any(job):
            cause = f"this job is also on line {seen.get(job, line - 1)}: give each job one row"
            raise InputError(f"{cause}. If a row is one operation, {FLEXIBLE}", line=line)
        seen[job] = line
    if "step" in table.cells:
        raise InputError(
            f"{table.headers['step']!r} makes each row one operation, with several machines: "
            f"{FLEXIBLE}",
            line=table.header_line,
        )
