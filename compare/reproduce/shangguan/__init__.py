"""Shangguan, Zhou, Shi and Wu: IRCS against ENEH, FBS and GA, and the study of its iterations."""

import math
from collections.abc import Sequence
from statistics import fmean

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean, reference, shown, value
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.compare.reproduce.shangguan import comparison, iterations
from shopproof.compare.reproduce.shangguan.comparison import COLUMNS, KINDS
from shopproof.core import Budget, Instance

RUNS, STUDY_RUNS, QUICK_RUNS = 30, 10, 5
SECONDS, PROVER_SECONDS = 60.0, 0.5
GREEDY_SECONDS, QUICK_GREEDY_SECONDS = 2.0, 0.2
QUICK_INSTANCES = ("car1", "car3", "car5", "car7", "hel2", "rec01", "rec07", "rec13", "rec19")
STATEMENTS = (
    *(comparison.BEATS, comparison.LEADS, comparison.NO_WORSE, comparison.SIGNIFICANT),
    *(iterations.MATTERS, iterations.BETTER, iterations.ENOUGH),
)


def run(lab: Lab) -> None:
    paper = paper_table("shangguan-table4")
    instances = lab.load(QUICK_INSTANCES if lab.quick else paper, "weighted-tardiness")
    lab.claim("The values of Table 4", None, "its random weights were not published")
    if len(instances) < 2:
        for statement in STATEMENTS:
            lab.claim(statement, None, "the Carlier, Heller and Reeves files are not available")
        return
    repeats, study_repeats = (QUICK_RUNS, QUICK_RUNS) if lab.quick else (RUNS, STUDY_RUNS)
    greedy_seconds = QUICK_GREEDY_SECONDS if lab.quick else GREEDY_SECONDS
    lab.cut(
        f"{len(instances)} of {len(paper)} instances, {repeats} of {RUNS} runs each, and "
        f"{study_repeats} in the iteration study. For the best known value, iterated-greedy "
        f"gets {greedy_seconds:g} s and the prover {PROVER_SECONDS:g} s."
    )
    eneh, fbs = (lab.run_each(solver, instances, SECONDS) for solver in ("eneh", "fbs"))
    ircs = _repeated(lab, "ircs", instances, repeats, [{}] * len(instances))
    equal_times = [{"seconds": fmean(each.seconds for each in runs)} for runs in ircs]
    ga = _repeated(lab, "ga", instances, repeats, equal_times)
    longer = [{"iterations": iterations.MOST}] * len(instances)
    study = _repeated(lab, "ircs", instances, study_repeats, longer)
    lab.run_each("iterated-greedy", instances, greedy_seconds)
    verdicts = lab.judge(instances, PROVER_SECONDS)

    found = [
        min(map(value, [e, f, *i, *g, *s]))
        for e, f, i, g, s in zip(eneh, fbs, ircs, ga, study, strict=True)
    ]
    best = [math.inf if each.upper_bound is None else each.upper_bound for each in verdicts]
    ours = [_deviations(*row) for row in zip(best, eneh, fbs, ircs, ga, strict=True)]
    theirs = [paper[instance.name] for instance in instances]
    labels = [column.replace("_", " ") for column in COLUMNS]
    lab.table(
        "Table 4: % above the best known value, with the paper's figure in brackets",
        ", ".join(["instance", "best found", "best known", "reference", *labels, "ircs seconds"]),
        (
            [each.name, shown(found[i], 0), shown(best[i], 0), reference(verdicts[i])]
            + [f"{ours[i][column]:.2f} ({theirs[i][column]:.2f})" for column in COLUMNS]
            + [round(equal_times[i]["seconds"], 3)]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    improved = sum(known < theirs for known, theirs in zip(best, found, strict=True))
    lab.table(
        f"Table 4: mean % above the best known value, which on {improved} of {len(best)} "
        "instances none of the paper's methods reaches",
        ", ".join(["source", *labels]),
        (
            [source, *(mean(row[column] for row in rows) for column in COLUMNS)]
            for source, rows in (("paper", theirs), ("ours", ours))
        ),
    )
    untested = "" if len(instances) == len(paper) else f"it needs all {len(paper)} instances"
    comparison.compare(lab, ours, untested)
    iterations.study(lab, _by_iterations(study, best), untested)


def _repeated(
    lab: Lab, solver: str, instances: list[Instance], seeds: int, params: Sequence[dict]
) -> list[list[Run]]:
    tasks = [
        Task(instance, resolve(solver, own), Budget(SECONDS, seed=seed))
        for instance, own in zip(instances, params, strict=True)
        for seed in range(seeds)
    ]
    runs = lab.run(solver, tasks)
    return [runs[first : first + seeds] for first in range(0, len(runs), seeds)]


def _deviation(found: float, best: float) -> float:
    return 100 * (found - best) / max(best, 1)


def _deviations(
    best: float, eneh: Run, fbs: Run, ircs: list[Run], ga: list[Run]
) -> dict[str, float]:
    row = {"eneh": _deviation(value(eneh), best), "fbs": _deviation(value(fbs), best)}
    for solver, runs in (("ircs", ircs), ("ga", ga)):
        values = [_deviation(value(each), best) for each in runs]
        for kind, summary in zip(KINDS, (min(values), fmean(values), max(values)), strict=True):
            row[f"{solver}_{kind}"] = summary
    return row


def _by_iterations(study: list[list[Run]], best: list[float]) -> dict[int, list[float]]:
    """One long run gives the result of every shorter run with its seed."""
    return {
        count: [
            _deviation((each.stats.get("best_by_iteration") or [math.inf])[:count][-1], known)
            for runs, known in zip(study, best, strict=True)
            for each in runs
        ]
        for count in range(1, iterations.MOST + 1)
    }
