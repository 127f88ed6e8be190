"""Every verdict follows the figures: each experiment runs on invented results, for and against."""

import math
from dataclasses import replace
from functools import cache
from importlib import import_module

import pytest

from shopproof.compare.judging.results import Evidence, Run, Verdict
from shopproof.compare.reproduce import PAPERS, yang
from shopproof.compare.reproduce.feng import example
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.compare.reproduce.results import Standing
from shopproof.compare.reproduce.shangguan import iterations
from shopproof.core import Status
from shopproof.instances import load
from shopproof.native.papers.feng.node import Node

YES, NO, UNTESTED = Standing
table = cache(paper_table)
# No figure of ours could settle these.
NEVER_TESTED = {"chen": 1, "shangguan": 1, "yang": 1, "feng": 0, "zeng": 0}


def feng(task, agrees):
    name, is_cpt = task.instance.name, task.solver.name == "cpt-bab"
    row = table("feng-table3").get(name)
    plain = row["bab_backtracks"] if row else 900
    saved = row["cpt_backtracks"] if row else 100
    effort = plain if not is_cpt else saved if agrees else 2 * plain
    if name in table("feng-table4"):
        common = table("feng-table4")[name]["cpt_makespan"] + (0 if agrees else 9)
        best = common - (is_cpt == agrees)
    else:
        common = best = (row["optimum"] if row else 30) + (not agrees)
    stats = {"backtracks": effort, "improvements": [[effort, common], [9 * effort, best]]}
    return {
        "objective": best,
        "seconds": effort,
        "upper_trace": ((effort, common),),
        "stats": stats,
    }


def chen(task, agrees):
    good = task.solver.name == "cpsat" or (task.solver.name == "hdfs") == agrees
    stats = {"efficiency": 1.0 if good else 0.1, "backtracks": 0 if good else 99}
    return {"objective": 100 if good else None, "stats": stats}


def shangguan(task, agrees):
    row, seed = table("shangguan-table4")[task.instance.name], task.budget.seed
    name = task.solver.name
    if name in ("ircs", "ga"):
        column = name if agrees else {"ircs": "ga", "ga": "ircs"}[name]
        name = f"{column}_{('best', 'worst', 'mean')[min(seed, 2)]}"
    gains = iterations.PAPER if agrees else [0] * 19 + [-2]
    history = [1000 + 10 * gain + (107 if seed % 2 else -107) for gain in gains]
    return {"objective": 1000 + 10 * row.get(name, 0), "stats": {"best_by_iteration": history}}


def zeng(task, agrees):
    """The restarting variant always does the opposite of the paper's, and must not count."""
    is_papers = task.solver.name == "hls" and not task.solver.params
    optimum = table("zeng-table1")[task.instance.name]["optimum"]
    return {"objective": optimum + (is_papers != agrees)}


def yang_figures(task, agrees):
    params, seed = task.solver.params, task.budget.seed
    if task.solver.name != "csann":
        return {"objective": 55 if agrees else 56, "lower_bound": 55}
    theirs = yang.PAPER[params["method"], params["deadline"]]
    for_it = {0: theirs.zero, 1: theirs.least}.get(seed, theirs.mean)
    sweeps = 10 if params.get("swaps", True) == agrees else 99
    return {"objective": for_it if agrees else 300 if seed else None, "stats": {"sweeps": sweeps}}


FIGURES = {"feng": feng, "chen": chen, "shangguan": shangguan, "zeng": zeng, "yang": yang_figures}


class InventedLab(Lab):
    def __init__(self, paper, quick, figures):
        super().__init__(paper, quick, None)
        self.figures = figures

    def load(self, names, objective=None):
        ft06 = load("ft06")
        return [load(n) if n.startswith("feng") else replace(ft06, name=n) for n in names]

    def run(self, stage, tasks):
        return [
            Run(task.instance.name, task.solver.name, Status.OPTIMAL, **self.figures(task))
            for task in tasks
        ]

    def judge(self, instances, prover_seconds):
        best = 55 if self.paper == "yang" else 1000
        bounds = (Status.OPTIMAL, best, best, Evidence.PROVED, best)
        return [Verdict(each, *bounds, None, (), (), ()) for each in instances]


def claims(paper, quick, figures):
    lab = InventedLab(paper, quick, figures)
    import_module(f"shopproof.compare.reproduce.{paper}").run(lab)
    return lab.result().claims


def invented_node(agrees):
    def examine(instance, path, makespan, **tests):
        (printed,) = (text for own, _, text in example.TABLE_2.values() if own == path)
        bound, *cells = printed.replace(":", "").replace("/", "").split()
        windows = [(cell.split("-")[0], cell.split("-")[-1]) for cell in cells]
        return Node(int(bound) + (not agrees), windows, agrees)

    return examine


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("paper", PAPERS)
def test_every_verdict_comes_out_both_ways_or_is_not_tested(paper, quick, monkeypatch):
    sides = []
    for agrees in (True, False):
        monkeypatch.setattr(example, "examine", invented_node(agrees))
        sides.append(claims(paper, quick, lambda task, a=agrees: FIGURES[paper](task, a)))
    pairs = [(one.standing, other.standing) for one, other in zip(*sides, strict=True)]
    for pair, claim in zip(pairs, sides[0], strict=True):
        assert pair in ((YES, NO), (UNTESTED, UNTESTED)), claim
    untested = [each for each in sides[0] if each.standing is UNTESTED]
    assert sum("not tested: " not in each.detail for each in untested) == NEVER_TESTED[paper]
    assert quick or len(untested) == NEVER_TESTED[paper]


def test_a_threefold_overshoot_is_not_reproduced(monkeypatch):
    def overshooting(task):
        figures = feng(task, True)
        if task.solver.params.get("load_test"):
            figures["stats"]["backtracks"] = math.ceil(figures["stats"]["backtracks"] / 3)
        return figures

    monkeypatch.setattr(example, "examine", invented_node(True))
    savings = [
        each for each in claims("feng", True, overshooting) if "On Table 3" in each.statement
    ]
    assert [each.standing for each in savings] == [YES, NO, NO]
    assert [each.statement.startswith("Ours") for each in savings] == [False, True, True]
