"""Shangguan, Zhou, Shi and Wu: IRCS against ENEH, FBS and GA, and the study of its iterations."""

import math
import warnings
from collections.abc import Sequence
from statistics import fmean

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean, reference, shown, value
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.core import Budget, Instance

RUNS, STUDY_RUNS, QUICK_RUNS = 30, 10, 5
ITERATIONS, STUDY_ITERATIONS = 11, 20
SECONDS, PROVER_SECONDS = 60.0, 0.5
LEVEL = 0.05
QUICK_INSTANCES = ("car1", "car3", "car5", "car7", "hel2", "rec01", "rec07", "rec13", "rec19")
KINDS = ("best", "mean", "worst")
COLUMNS = ("eneh", "fbs", *(f"{solver}_{kind}" for solver in ("ircs", "ga") for kind in KINDS))
PAPER_T = {"best": -7.595, "mean": -9.286, "worst": -8.558}
# From the paper's Table 2: the mean deviation after so many iterations, less that after 11.
PAPER_STUDY = {1: 5.72, 2: 4.17, 3: 3.01, 5: 2.07, 8: 1.03, 11: 0.0, 15: -0.62, 20: -1.23}

BEATS = "IRCS has a lower mean deviation than ENEH, FBS and GA"
SIGNIFICANT = "Its best, mean and worst runs are significantly better than GA's (paired t-test)"
ENOUGH = "11 iterations are significantly better than few, and no worse than 20 (as in its ANOVA)"


def run(lab: Lab) -> None:
    paper = paper_table("shangguan-table4")
    instances = lab.load(QUICK_INSTANCES if lab.quick else paper, "weighted-tardiness")
    lab.claim("The values of Table 4", None, "its random weights were not published")
    if len(instances) < 2:
        for statement in (BEATS, SIGNIFICANT, ENOUGH):
            lab.claim(statement, None, "the Carlier, Heller and Reeves files are not available")
        return
    repeats, study_repeats = (QUICK_RUNS, QUICK_RUNS) if lab.quick else (RUNS, STUDY_RUNS)
    lab.cut(
        f"{len(instances)} of {len(paper)} instances, {repeats} of {RUNS} runs each, and "
        f"{study_repeats} in the iteration study. The reference gets {PROVER_SECONDS:g} s."
    )
    eneh, fbs = (lab.run_each(solver, instances, SECONDS) for solver in ("eneh", "fbs"))
    ircs = _repeated(lab, "ircs", instances, repeats, [{}] * len(instances))
    equal_times = [{"seconds": fmean(each.seconds for each in runs)} for runs in ircs]
    ga = _repeated(lab, "ga", instances, repeats, equal_times)
    longer = [{"iterations": STUDY_ITERATIONS}] * len(instances)
    study = _repeated(lab, "ircs", instances, study_repeats, longer)
    verdicts = lab.judge(instances, PROVER_SECONDS)

    # As in the paper, the best known value is the best that its own methods found.
    best = [
        min(map(value, [e, f, *i, *g, *s]))
        for e, f, i, g, s in zip(eneh, fbs, ircs, ga, study, strict=True)
    ]
    ours = [_deviations(*row) for row in zip(best, eneh, fbs, ircs, ga, strict=True)]
    theirs = [paper[instance.name] for instance in instances]
    labels = [column.replace("_", " ") for column in COLUMNS]
    lab.table(
        "Table 4: % above the best value found, with the paper's figure in brackets",
        ", ".join(["instance", "best found", "reference", *labels, "ircs seconds"]),
        (
            [each.name, shown(best[i], 0), reference(verdicts[i])]
            + [f"{ours[i][column]:.2f} ({theirs[i][column]:.2f})" for column in COLUMNS]
            + [round(equal_times[i]["seconds"], 3)]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    lab.table(
        "Table 4: mean % above the best value found",
        ", ".join(["source", *labels]),
        (
            [source, *(mean(row[column] for row in rows) for column in COLUMNS)]
            for source, rows in (("paper", theirs), ("ours", ours))
        ),
    )
    _comparison_claims(lab, ours)
    _iteration_study(lab, study, best)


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


def _comparison_claims(lab: Lab, rows: list[dict[str, float]]) -> None:
    from scipy.stats import ttest_rel

    means = {column: fmean(row[column] for row in rows) for column in COLUMNS}
    others = [means[column] for column in ("eneh", "fbs", "ga_mean")]
    lab.claim(
        BEATS,
        means["ircs_mean"] < min(others),
        f"{means['ircs_mean']:.2f}% against " + ", ".join(f"{other:.2f}%" for other in others),
    )
    with warnings.catch_warnings(action="ignore"):  # equal columns have no t
        tests = {
            kind: ttest_rel(*([row[f"{name}_{kind}"] for row in rows] for name in ("ircs", "ga")))
            for kind in KINDS
        }
    lab.table(
        "Table 5: paired t-tests of IRCS against GA",
        "runs, paper t, t, p",
        ([kind, PAPER_T[kind], shown(t.statistic), f"{t.pvalue:.2g}"] for kind, t in tests.items()),
    )
    significant = all(test.statistic < 0 and test.pvalue < LEVEL for test in tests.values())
    largest = max(test.pvalue for test in tests.values())
    lab.claim(
        SIGNIFICANT,
        None if lab.quick and not significant else significant,
        f"the largest p is {largest:.2g}, on {len(rows)} instances",
    )


def _iteration_study(lab: Lab, study: list[list[Run]], best: list[float]) -> None:
    """One long run gives the result of every shorter run with its seed."""
    from scipy.stats import f_oneway, ttest_ind

    after = {
        count: [
            _deviation(each.stats.get("best_by_iteration", [math.inf])[:count][-1], known)
            for runs, known in zip(study, best, strict=True)
            for each in runs
        ]
        for count in range(1, STUDY_ITERATIONS + 1)
    }
    with warnings.catch_warnings(action="ignore"):
        anova = f_oneway(*after.values())
        p = {count: ttest_ind(after[count], after[ITERATIONS]).pvalue for count in PAPER_STUDY}
    lab.table(
        "Table 2: mean deviation by iterations, and its difference from that after 11",
        "iterations, mean %, paper difference, difference, p",
        (
            [
                count,
                mean(after[count]),
                theirs,
                shown(fmean(after[count]) - fmean(after[ITERATIONS])),
                f"{p[count]:.2g}",
            ]
            for count, theirs in PAPER_STUDY.items()
        ),
    )
    lab.claim(
        ENOUGH,
        None if lab.quick else anova.pvalue < LEVEL and p[1] < LEVEL <= p[STUDY_ITERATIONS],
        f"F = {anova.statistic:.1f} (paper: 10.3); p = {p[1]:.2g} against 1 iteration and "
        f"{p[STUDY_ITERATIONS]:.2g} against {STUDY_ITERATIONS}"
        + ("; too few runs for a verdict" if lab.quick else ""),
    )
