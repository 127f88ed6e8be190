"""Chen and Xue: three searches on 60 feasible problems in six groups (Table 1)."""

import random
from collections.abc import Sequence

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean
from shopproof.compare.reproduce.lab import Lab
from shopproof.compare.reproduce.results import Cell
from shopproof.core import Budget, Instance
from shopproof.instances.generators.sadeh import sadeh_jobshop
from shopproof.instances.generators.taillard import MODULUS

GROUPS = [(spread, bottlenecks) for spread in (0.2, 0.1, 0.0) for bottlenecks in (1, 2)]
PER_GROUP, MAX_DRAWS, MAX_NODES, SECONDS = 10, 100, 500, 10.0

# Per group and then overall: the problems solved, and the mean efficiency.
PAPER = {
    "dfs": ((10, 10, 8, 9, 7, 8, 52), (0.96, 0.99, 0.78, 0.87, 0.73, 0.82, 0.86)),
    "dfs-sadeh": ((10, 10, 10, 10, 10, 10, 60), (0.96, 0.99, 0.91, 0.93, 0.88, 0.84, 0.92)),
    "hdfs": ((10, 10, 10, 10, 10, 10, 60), (0.99, 1.00, 0.99, 0.92, 0.98, 0.91, 0.96)),
}


def run(lab: Lab) -> None:
    drawn = [_feasible_problems(lab, group) for group in range(len(GROUPS))]
    instances = [instance for group, _ in drawn for instance in group]
    dropped = sum(count for _, count in drawn)
    lab.cut(
        "Sadeh's 60 problems are not in the catalogue. These are look-alikes from his recipe, "
        f"each with a checked schedule from CP-SAT; {dropped} draws without one were dropped."
    )
    runs = {
        solver: lab.run_each(solver, instances, SECONDS, max_nodes=MAX_NODES, minimise=False)
        for solver in PAPER
    }
    lab.judge(instances, None)
    groups = {
        f"RG {spread}, BK {bottlenecks}": {instance.name for instance in group}
        for (spread, bottlenecks), (group, _) in zip(GROUPS, drawn, strict=True)
    }
    groups["all"] = {instance.name for instance in instances}
    rows: list[list[Cell]] = []
    for solver, (solved, efficiency) in PAPER.items():
        for index, (label, names) in enumerate(groups.items()):
            own = [each for each in runs[solver] if each.instance in names]
            rows.append([solver, label, len(names), solved[index], _solved(own)])
            rows[-1] += [efficiency[index], _efficiency(own)]
    lab.table(
        f"Table 1: problems solved within {MAX_NODES} nodes, and operations per node",
        "solver, group, feasible, paper solved, solved, paper efficiency, efficiency",
        rows,
    )
    _claims(lab, runs["hdfs"], runs["dfs"], runs["dfs-sadeh"])


def _feasible_problems(lab: Lab, group: int) -> tuple[list[Instance], int]:
    """The group's first feasible problems, and how many others were drawn."""
    (spread, bottlenecks), seeds = GROUPS[group], random.Random(group)
    feasible: list[Instance] = []
    draws = 0
    while len(feasible) < PER_GROUP and draws < MAX_DRAWS:
        tasks = []
        for _ in range(PER_GROUP - len(feasible)):
            draws += 1
            seed, name = 1 + int(seeds.random() * (MODULUS - 1)), f"sadeh-{group + 1}-{draws}"
            instance = sadeh_jobshop(10, 5, seed, spread=spread, bottlenecks=bottlenecks, name=name)
            tasks.append(
                Task(instance, resolve("cpsat"), Budget(SECONDS), stop_at=instance.horizon)
            )
        runs = lab.run(f"CP-SAT on group {group + 1}", tasks)
        feasible += [task.instance for task, r in zip(tasks, runs, strict=True) if r.objective]
    return feasible, draws - len(feasible)


def _claims(lab: Lab, hdfs: list[Run], dfs: list[Run], sadeh: list[Run]) -> None:
    def summary(runs: list[Run]) -> str:
        return f"{_solved(runs)} at {_efficiency(runs, 3)}"

    problems = PER_GROUP * len(GROUPS)
    untested = "" if len(hdfs) == problems else f"it needs {problems} feasible problems"
    lab.claim(
        "HDFS solves all 60 at a mean efficiency of 0.96 (taken as 58 at 0.9)",
        _solved(hdfs) >= 58 and _efficiency(hdfs, 9) >= 0.9,
        summary(hdfs),
        untested,
    )
    direct = sum(each.objective is not None and each.stats.get("backtracks") == 0 for each in hdfs)
    statement = "HDFS solves 50 without backtracking (taken as at least 45)"
    lab.claim(statement, direct >= 45, str(direct), untested)
    for name, other in (("chronological backtracking", dfs), ("Sadeh's look-back schemes", sadeh)):
        lab.claim(
            f"HDFS solves as many as {name}, and more efficiently (taken as by 0.01)",
            _solved(hdfs) >= _solved(other)
            and _efficiency(hdfs, 9) >= _efficiency(other, 9) + 0.01,
            f"{summary(hdfs)} against {summary(other)}",
            untested,
        )
    lab.claim("The figures on Sadeh's own problems", None, "only look-alikes are run")


def _solved(runs: Sequence[Run]) -> int:
    return sum(each.objective is not None for each in runs)


def _efficiency(runs: Sequence[Run], digits: int = 2) -> float:
    return mean((each.stats.get("efficiency", 0) for each in runs), digits) or 0.0
