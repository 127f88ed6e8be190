"""`shopproof.check_table`: which of the values that a paper reports are impossible?"""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any

from shopproof.api.certify import certify
from shopproof.api.inputs import reads_instances
from shopproof.compare.imported.values import doubt
from shopproof.compare.judging.results import Evidence, Run, Verdict, unscale
from shopproof.compare.judging.verdict import Reference, judge
from shopproof.compare.study.references import find_references
from shopproof.core import InputError, Instance, Status
from shopproof.instances import catalogue, load, published_bounds
from shopproof.instances.reading.decimals import Number
from shopproof.instances.reading.hints import Hints, is_role_assignment
from shopproof.instances.reading.tables import DECIMAL_FORMATS
from shopproof.instances.reported import Reported, read_reported
from shopproof.instances.schedules.starts import nearest_whole


class Standing(StrEnum):
    IMPOSSIBLE = "impossible"
    OPTIMAL = "optimal"
    ABOVE_OPTIMUM = "above the optimum"
    NOT_REFUTED = "not refuted"


@dataclass(frozen=True)
class ValueCheck:
    """One reported value, in the user's units.

    `certificate` proves `proved_bound`, unless one job or one machine already shows as much.
    """

    instance: str
    column: str
    value: int | float
    standing: Standing
    proved_bound: int | float | None
    infeasible: bool
    published: tuple[int, int] | None
    prover_failure: str | None
    certificate: bytes | None = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "certificate"}


@reads_instances
def check_table(
    table: str | os.PathLike[str],
    *,
    columns: Sequence[str] = (),
    references: Iterable[str | os.PathLike[str]] = (),
    time_limit: float = 10.0,
    workers: int | None = None,
    progress: bool = False,
    **reading: Any,
) -> tuple[ValueCheck, ...]:
    """Hold each value against a bound that is proved here, in `time_limit` per instance.

    Lines and sheets to ignore are the table's. The other options are for the instances' files.
    """
    listed = [columns] if isinstance(columns, str) else list(columns)
    roles = list(filter(is_role_assignment, listed))
    wanted = [name for name in listed if name not in roles]
    objective = reading.get("objective") or Instance.objective
    reported = read_reported(table, wanted, Hints.of(**reading), objective)
    reading |= {"columns": roles, "ignore_lines": None}
    if reading.get("format") in DECIMAL_FORMATS:
        del reading["format"]
    instances = {name: load(name, **reading) for name in dict.fromkeys(r.source for r in reported)}
    for row in reported:
        if cause := doubt(row, instances[row.source]) or _other_question(
            row, instances[row.source]
        ):
            raise InputError(cause, os.fspath(table), row.line)
    paths = [references] if isinstance(references, str | os.PathLike) else references
    stored = find_references(map(Path, paths), list(instances.values()))
    prove = partial(certify, time_limit=time_limit, workers=workers, progress=progress)
    distinct = {instance.fingerprint: instance for instance in instances.values()}
    verdicts = {key: _verdict(each, stored.get(key, []), prove) for key, each in distinct.items()}
    return tuple(
        _value_check(row, instances[row.source], verdicts[instances[row.source].fingerprint])
        for row in reported
    )


def _other_question(row: Reported, instance: Instance) -> str | None:
    """Why the value may be right for what the paper solved, and too low for this instance."""
    if instance.problem.has_choices and catalogue.find(f"{row.source}_edata"):
        versions = ", ".join(f"{instance.name}_{kind}data" for kind in "erv")
        return f"{instance.name} has no choice of machines: name one of its versions, {versions}"
    sums_ends = instance.objective.is_sum and "due" not in instance.objective.job_fields
    is_flow_time = sums_ends and re.search(r"(?i)flow|tw?ft", row.column)
    if is_flow_time and any(job.release for job in instance.jobs):
        return (
            f"{row.column!r} counts from each job's release, and {instance.objective} from 0: "
            "add the weighted release times, and head the column total completion"
        )
    return None


def _verdict(
    instance: Instance, references: list[Reference], prove: Callable[[Instance], Run]
) -> Verdict:
    if references:
        known = judge(instance, [], references)
        if known.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return known
    return judge(instance, [prove(instance)], references)


def _value_check(row: Reported, instance: Instance, verdict: Verdict) -> ValueCheck:
    return ValueCheck(
        instance.name,
        row.column,
        row.value if isinstance(row.value, int) else float(row.value),
        _standing(row.value, instance.objective_scale, verdict),
        unscale(verdict.proved_bound, instance.objective_scale),
        _proved_infeasible(verdict),
        published_bounds(instance),
        next((run.reason for run in verdict.runs if run.reason), None),
        verdict.certificate,
    )


def _standing(value: Number, scale: int, verdict: Verdict) -> Standing:
    whole = nearest_whole(value, scale)
    stored = value * scale if whole is None else whole
    bound, best = verdict.proved_bound, verdict.upper_bound
    if _proved_infeasible(verdict) or (bound is not None and stored < bound):
        return Standing.IMPOSSIBLE
    if best is not None and stored > best:
        return Standing.ABOVE_OPTIMUM
    return Standing.OPTIMAL if stored == bound == best else Standing.NOT_REFUTED


def _proved_infeasible(verdict: Verdict) -> bool:
    return verdict.status is Status.INFEASIBLE and verdict.evidence is Evidence.PROVED
