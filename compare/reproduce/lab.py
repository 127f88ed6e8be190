"""What an experiment works with: instances, checked runs, verdicts, and a record of results."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Outcome, Run, Verdict
from shopproof.compare.judging.verdict import judge
from shopproof.compare.reproduce import PAPERS
from shopproof.compare.reproduce.ours import OURS
from shopproof.compare.reproduce.results import Cell, PaperClaim, Reproduction, Standing, Table
from shopproof.compare.running.pool import Pool
from shopproof.core import Budget, InputError, Instance
from shopproof.instances import catalogue, load
from shopproof.instances.catalogue import download


class Lab:
    """The instances of one experiment must have different names."""

    def __init__(
        self, paper: str, quick: bool, pool: Pool, show: Callable[[str], None] = lambda _: None
    ) -> None:
        self.paper, self.quick = paper, quick
        self._pool, self._show = pool, show
        self._runs: dict[str, list[Run]] = defaultdict(list)
        self._verdicts: dict[str, Verdict] = {}
        self._tables: list[Table] = []
        self._claims: list[PaperClaim] = []
        self._cuts: list[str] = []

    def load(self, names: Iterable[str], objective: str | None = None) -> list[Instance]:
        """Those catalogue instances that can be had. After one failed download, none is tried."""
        instances, reason = [], ""
        missing: list[str] = []
        for name in names:
            entry = catalogue.find(name)
            try:
                if missing and entry and not entry.build and not download.local_file(entry):
                    missing.append(name)
                else:
                    instances.append(load(name, objective=objective))
            except InputError as error:
                missing.append(name)
                reason = reason or str(error)
        if missing:
            self.cut(f"Not available, so left out: {', '.join(missing)}. {reason}")
        return instances

    def run(self, stage: str, tasks: Sequence[Task]) -> list[Run]:
        """The runs, in the order of the tasks."""
        runs: dict[Task, Run] = {}
        self._show(stage)
        for task, run in self._pool.run_all(tasks):
            runs[task] = run
            self._runs[task.instance.name].append(run)
            self._show(f"{stage}: {len(runs)} of {len(tasks)} runs done")
        return [runs[task] for task in tasks]

    def run_each(
        self, solver: str, instances: Sequence[Instance], seconds: float, **params: Any
    ) -> list[Run]:
        spec, budget = resolve(solver, params), Budget(seconds)
        return self.run(solver, [Task(instance, spec, budget) for instance in instances])

    def judge(self, instances: Sequence[Instance], prover_seconds: float | None) -> list[Verdict]:
        """Hold all runs so far against each other, and against the prover if it is given time."""
        if prover_seconds:
            self.run_each("prover", instances, prover_seconds)
        for instance in instances:
            self._verdicts[instance.name] = judge(instance, self._runs[instance.name])
        return [self._verdicts[instance.name] for instance in instances]

    def table(
        self, title: str, header: str, rows: Iterable[Sequence[Cell]], *, detailed: bool = False
    ) -> None:
        """`header` lists the columns between commas."""
        cells = tuple(map(tuple, rows))
        self._tables.append(Table(title, tuple(header.split(", ")), cells, detailed))

    def claim(self, statement: str, holds: bool | None, detail: str, untested: str = "") -> None:
        """`holds` is None if no experiment can tell; `untested` says why this one cannot."""
        if not untested and any(run.outcome.failed for run in self._measured_runs()):
            untested = "runs were lost"
        if untested and holds is not None:
            holds, detail = None, f"{detail}; not tested: {untested}"
        standings = {True: Standing.REPRODUCED, False: Standing.NOT_REPRODUCED}
        standing = Standing.CANNOT_BE_TESTED if holds is None else standings[bool(holds)]
        self._claims.append(PaperClaim(statement, standing, detail))

    def _measured_runs(self) -> Iterator[Run]:
        return (run for runs in self._runs.values() for run in runs if run.solver != "prover")

    def cut(self, description: str) -> None:
        self._cuts.append(description)

    def result(self) -> Reproduction:
        failures = (
            f"{run.solver} on {run.instance}: {run.outcome}: {run.reason}"
            for runs in self._runs.values()
            for run in runs
            if run.outcome not in (Outcome.FINISHED, Outcome.INTERRUPTED)
        )
        return Reproduction(
            self.paper,
            PAPERS[self.paper],
            self.quick,
            tuple(self._tables),
            tuple(self._claims),
            tuple(self._cuts),
            tuple(dict.fromkeys(failures)),
            tuple(finding for verdict in self._verdicts.values() for finding in verdict.findings),
            OURS[self.paper],
        )


def paper_table(name: str) -> dict[str, dict[str, Any]]:
    """A table as the paper prints it, by instance."""
    with (Path(__file__).parent / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return {
            row.pop("name"): {k: float(v) if "." in v else int(v) for k, v in row.items()}
            for row in csv.DictReader(file)
        }
