import math

import pytest

from shopproof.compare.judging.results import Fault, Finding, Outcome, Run
from shopproof.compare.judging.verdict import judge
from shopproof.compare.report import plots, tables
from shopproof.compare.report.scores import Scores
from shopproof.compare.report.significance import holm, paired_tests, signed_rank_test
from shopproof.compare.study.manifest import Manifest
from shopproof.compare.study.reading import Study
from shopproof.core import Budget, Instance, Schedule, Status

SETTINGS = {"params": {}, "time_limit": 10.0, "workers": 1}


def ran(value, seconds=1.0, **fields):
    """On an instance whose one operation takes 100."""
    found = {"objective": value, "schedule": Schedule([[value - 100]])}
    return found | {"seconds": seconds, "upper_trace": ((seconds, value),)} | fields


def scores_of(*instances):
    """Each instance maps solvers to their runs; None stands for a run not made."""
    manifest, verdicts = Manifest(), []
    for index, solvers in enumerate(instances):
        name = f"i{index}"
        manifest.plan[name] = {solver: list(range(len(runs))) for solver, runs in solvers.items()}
        manifest.solvers.update(dict.fromkeys(solvers, SETTINGS))
        runs = [
            Run(name, solver, budget=Budget(seed=seed), **fields)
            for solver, listed in solvers.items()
            for seed, fields in enumerate(listed)
            if fields is not None
        ]
        verdicts.append(judge(Instance.from_routes([[(0, 100)]], name=name), runs))
    return Scores(Study("study", manifest, tuple(verdicts), {}, (), ()))


def test_best_mean_gap_and_deviation():
    cell = scores_of({"a": [ran(100), ran(125), ran(200)]}).rows[0]["a"]
    assert (cell.best, cell.mean) == (100, 141.67)
    assert cell.gap == pytest.approx((0 + 0.2 + 0.5) / 3)
    assert cell.deviation == pytest.approx(0.41667, abs=1e-5)


@pytest.mark.parametrize(
    ("second", "remark"),
    [
        (None, "1 missing"),
        ({}, "1 without a schedule"),
        ({"outcome": Outcome.SKIPPED}, "1 skipped"),
        (ran(100, outcome=Outcome.CRASHED), "1 crashed"),
        (ran(100, outcome=Outcome.OVERRAN), "1 overran"),
        (ran(100, findings=(Finding(Fault.MISREPORTED_OBJECTIVE, "a", ""),)), "1 with a finding"),
    ],
)
def test_a_run_without_a_score_stays_visible_and_counts_as_the_worst(second, remark):
    scores = scores_of({"a": [ran(100), second], "b": [ran(100), ran(10**6)]})
    failing, poor = scores.rows[0].values()
    assert (failing.mean, failing.gap, failing.remark) == (None, 0.5, remark)
    assert failing.gap > poor.gap
    assert failing.seconds_to_best == math.inf
    assert [line["y"][-1] for line in plots.quality_profile(scores)] == [50, 100]
    for table in (tables.matrix_table, tables.results_table, tables.solvers_table):
        assert remark in table(scores).to_csv()


def test_leaving_out_a_hard_instance_does_not_help():
    scores = scores_of({"a": [ran(100)], "b": [ran(100)]}, {"b": [ran(200)]})
    assert [row[:2] for row in tables.solvers_table(scores).rows] == [["a", 50.0], ["b", 25.0]]


def test_profiles():
    optimal = {"claimed_status": Status.OPTIMAL}
    scores = scores_of(
        {"a": [ran(100, 1.0, **optimal)], "b": [ran(100, 4.0)]},
        {"a": [ran(110, 0.1)], "b": [ran(100, 2.0)]},
    )
    a, b = (dict(zip(e["x"], e["y"], strict=True)) for e in plots.performance_profile(scores))
    assert (a, b) == ({1: 50, 10: 50}, {1: 50, 4: 100, 10: 100})
    a, b = (dict(zip(e["x"], e["y"], strict=True)) for e in plots.solved_over_time(scores))
    assert (a, b) == ({0.001: 0, 1: 50, 10: 50}, {0.001: 0, 10: 0})


def test_wilcoxon_against_counting_sign_patterns():
    # Of the 256 patterns, those whose positive ranks sum to at most 3 are {}, 1, 2, 3 and 1+2.
    test = signed_rank_test("a", "b", [1, 2, -3, -4, -5, -6, -7, -8, 0])
    assert (test.wins, test.ties, test.losses, test.ahead) == (6, 1, 2, "a")
    assert test.p == pytest.approx(2 * 5 / 256)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize(
    ("count", "conclusion"),
    [(5, "too little data"), (6, "no significant difference"), (7, "a is better")],
)
def test_conclusions_need_enough_instances_for_the_correction(count, conclusion):
    rows = [{"a": [ran(100)], "b": [ran(101 + k)], "c": [ran(200 + k)]} for k in range(count)]
    assert paired_tests(scores_of(*rows))[0].conclusion.startswith(conclusion)
