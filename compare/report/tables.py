"""The tables of a study."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean

from shopproof.compare.judging.results import Run, Verdict, unscale
from shopproof.compare.report.scores import Cell, Scores, describe_troubles
from shopproof.compare.report.significance import PairedTest
from shopproof.compare.report.table import Table, Value
from shopproof.compare.report.text import percent, user_value
from shopproof.compare.study.folder import instance_file
from shopproof.compare.study.reading import Study
from shopproof.core import Instance
from shopproof.instances import published_bounds


def verdicts_table(verdicts: Iterable[Verdict]) -> Table:
    header = ["instance", "kind", "size", "status", "best", "lower bound", "evidence"]
    header += ["proved bound", "gap %", "published", "best from", "bound from"]
    return Table(header, [_verdict_row(verdict) for verdict in verdicts])


def _verdict_row(verdict: Verdict) -> list[Value]:
    instance = verdict.instance
    return [
        instance.name,
        f"{instance.problem}, {instance.objective}",
        f"{len(instance.jobs)}x{instance.machine_count}",
        verdict.status.value,
        user_value(instance, verdict.upper_bound),
        user_value(instance, verdict.lower_bound),
        verdict.evidence,
        user_value(instance, verdict.proved_bound),
        percent(verdict.gap),
        _published(instance),
        verdict.upper_source,
        ", ".join(verdict.lower_sources),
    ]


def _published(instance: Instance) -> Value:
    if (bounds := published_bounds(instance)) is None:
        return None
    return bounds[0] if bounds[0] == bounds[1] else f"{bounds[0]} to {bounds[1]}"


def bounds_table(study: Study) -> Table:
    """The verdicts, with what it takes to check each proved bound again."""
    table = verdicts_table(study.verdicts)
    rows = [
        [
            *row,
            instance.fingerprint,
            instance_file(study.manifest.instances[instance.name]),
            study.certificates.get(instance.name),
        ]
        for row, instance in zip(table.rows, (v.instance for v in study.verdicts), strict=True)
    ]
    return Table([*table.header, "fingerprint", "instance file", "certificate"], rows)


def matrix_table(scores: Scores) -> Table:
    """An instance per row and three columns per solver, as papers print it."""
    parts = ("best", "mean", "gap %")
    header = ["instance", "lower bound", "evidence"]
    header += [f"{solver} {part}" for solver in scores.solvers for part in parts]
    rows = []
    for verdict, cells in zip(scores.study.verdicts, scores.rows, strict=True):
        instance = verdict.instance
        bound = user_value(instance, verdict.lower_bound)
        row: list[Value] = [instance.name, verdict.status if bound is None else bound]
        row.append(verdict.evidence)
        for cell in cells.values():
            row += [user_value(instance, cell.best), cell.remark or cell.mean, percent(cell.gap)]
        rows.append(row)
    return Table(header, rows)


def results_table(scores: Scores) -> Table:
    header = ["instance", "solver", "runs", "best", "mean", "gap %", "deviation %", "lower bound"]
    header += ["evidence", "closed", "mean seconds", "not scored"]
    return Table(header, [_result_row(cell) for row in scores.rows for cell in row.values()])


def _result_row(cell: Cell) -> list[Value]:
    instance, bound = cell.verdict.instance, cell.bound_run
    return [
        instance.name,
        cell.solver,
        cell.planned,
        user_value(instance, cell.best),
        cell.mean,
        percent(cell.gap),
        percent(cell.deviation),
        user_value(instance, bound.lower_bound) if bound else None,
        bound.evidence if bound else None,
        len(cell.closing_seconds),
        None if cell.troubles else round(fmean(run.seconds for run in cell.runs), 6),
        cell.remark,
    ]


def solvers_table(scores: Scores) -> Table:
    header = ["solver", "mean gap %", "instances at best", "runs closed", "runs", "not scored"]
    header += ["time limit", "threads", "parameters"]
    return Table(header, [_solver_row(scores, solver) for solver in scores.solvers])


def _solver_row(scores: Scores, solver: str) -> list[Value]:
    cells, settings = scores.column(solver), scores.study.manifest.solvers[solver]
    gaps = [cell.gap for cell in cells if cell.gap is not None]
    return [
        solver,
        percent(fmean(gaps)) if gaps else None,
        sum(cell.verdict.upper_bound in cell.values for cell in cells),
        sum(len(cell.closing_seconds) for cell in cells),
        sum(cell.planned for cell in cells),
        describe_troubles(sum((cell.troubles for cell in cells), Counter())),
        settings["time_limit"],
        settings["workers"],
        ", ".join(f"{key}={json.dumps(value)}" for key, value in settings["params"].items()),
    ]


def tests_table(tests: Sequence[PairedTest]) -> Table:
    def rounded(p: float | None) -> float | None:
        return None if p is None else float(f"{p:.3g}")

    header = ["solver", "against", "wins", "ties", "losses", "p", "Holm p", "conclusion"]
    rows: list[list[Value]] = []
    for test in tests:
        tally = test.wins, test.ties, test.losses
        p_values = rounded(test.p), rounded(test.adjusted_p)
        rows.append([test.first, test.second, *tally, *p_values, test.conclusion])
    return Table(header, rows)


def runs_table(runs: Iterable[Run], with_instance: bool = True) -> Table:
    header = ["instance", "solver", "seed", "status", "objective", "lower bound", "evidence"]
    header += ["seconds", "verify seconds", "outcome", "remark"]
    first = 0 if with_instance else 1
    return Table(header[first:], [_run_row(run)[first:] for run in runs])


def _run_row(run: Run) -> list[Value]:
    remarks = [(run.reason or "").partition("\n")[0], *(finding.kind for finding in run.findings)]
    return [
        run.instance,
        run.solver,
        run.seed,
        run.status.value,
        unscale(run.objective, run.objective_scale),
        unscale(run.lower_bound, run.objective_scale),
        run.evidence,
        run.seconds,
        run.verify_seconds or None,
        run.outcome.value,
        ", ".join(filter(None, remarks)),
    ]
