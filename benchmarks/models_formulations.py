"""Which formulation wins where: all that fit, on seeded families of shops, one worker each."""

import argparse
import random
import statistics
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from publish import publish, table

import shopproof
from shopproof import Instance, Job, Run
from shopproof.compare.entrants.models import model_entrants

TARDINESS = "weighted-tardiness"
# Problem, objective, jobs, machines and the longest duration.
FAMILIES = [
    ("jobshop", "makespan", 4, 4, 5),
    ("jobshop", "makespan", 4, 4, 99),
    ("jobshop", "makespan", 8, 8, 5),
    ("jobshop", "makespan", 8, 8, 99),
    ("jobshop", "makespan", 15, 4, 5),
    ("jobshop", TARDINESS, 6, 5, 5),
    ("jobshop", TARDINESS, 6, 5, 99),
    ("jobshop", TARDINESS, 12, 3, 5),
    ("flowshop", "makespan", 8, 5, 99),
    ("flowshop", "makespan", 20, 5, 99),
    ("flowshop", TARDINESS, 8, 5, 99),
    ("flowshop", TARDINESS, 15, 5, 99),
]
HEADER = ["Family", "Formulation", "Wins", "Closed", "Mean s", "Gap", "LP bound", "Variables"]


class Result(NamedTuple):
    run: Run
    best: int  # of all formulations on the instance
    won: bool


def shop(
    problem: str, objective: str, jobs: int, machines: int, longest: int, seed: int
) -> Instance:
    rng = random.Random(f"{problem} {jobs} {machines} {longest} {seed}")

    def job() -> Job:
        route = range(machines) if problem == "flowshop" else rng.sample(range(machines), machines)
        plain = Job(tuple(route), tuple(rng.randint(1, longest) for _ in route))
        if objective == "makespan":
            return plain
        return replace(plain, due=sum(plain.durations) * 3 // 2, weight=rng.randint(1, 10))

    return Instance(tuple(job() for _ in range(jobs)), machines, problem, objective, f"seed {seed}")


def gap(run: Run) -> float:
    if run.objective is None:
        return 1.0
    return (run.objective - (run.lower_bound or 0)) / max(1, run.objective)


def measure(instances: list[Instance], seconds: float) -> dict[str, list[Result]]:
    """Each engine has its winner: the smallest gap, and among equals the shortest time."""
    results = defaultdict(list)
    comparison = shopproof.compare(instances, model_entrants(instances[0]), time_limit=seconds)
    for verdict in comparison.instances:
        if findings := [finding for run in verdict.runs for finding in run.findings]:
            raise SystemExit(f"{findings[0].solver}: {findings[0].message}")
        ranked = sorted(verdict.runs, key=lambda run: (gap(run), run.seconds), reverse=True)
        winners = {run.engine: run.solver for run in ranked if run.objective is not None}
        for run in verdict.runs:
            won = winners.get(run.engine) == run.solver
            results[run.solver].append(Result(run, verdict.upper_bound, won))
    return results


def summary(results: list[Result]) -> list[object]:
    ran = [result for result in results if result.run.outcome != "skipped"]
    if not ran:
        return [0, "too large", "", "", "", ""]
    runs = [result.run for result in ran]
    bounds = [(result.run.stats.get("relaxation_bound"), result.best) for result in ran]
    shares = [bound / best if best else 1 for bound, best in bounds if bound is not None]
    sizes = [run.stats["variables"] for run in runs if "variables" in run.stats]
    return [
        sum(result.won for result in results),
        f"{sum(run.status == 'optimal' for run in runs)} of {len(runs)}",
        f"{statistics.fmean(run.seconds for run in runs):.2f}",
        f"{statistics.fmean(map(gap, runs)):.0%}",
        f"{statistics.fmean(shares):.0%}" if shares else "",
        f"{statistics.fmean(sizes):,.0f}" if sizes else "",
    ]


def leaders(results: dict[str, list[Result]], engine: str) -> str:
    wins = Counter(r.run.solver for rows in results.values() for r in rows if r.won)
    ours = [(label, count) for label, count in wins.most_common() if label.startswith(engine)]
    return ", ".join(f"`{label.partition('-')[2]}` {count}" for label, count in ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=3, help="per family")
    parser.add_argument("--seconds", type=float, default=5.0, help="per run")
    parser.add_argument("--first", type=int, default=len(FAMILIES), help="only this many families")
    parser.add_argument("--write", action="store_true", help="put the tables in the docs")
    options = parser.parse_args()
    overview, details = [], []
    for family in FAMILIES[: options.first]:
        name = "{}, {}, {}x{}, 1 to {}".format(*family)
        results = measure(
            [shop(*family, seed) for seed in range(options.instances)], options.seconds
        )
        overview.append([name, leaders(results, "cpsat"), leaders(results, "milp")])
        for index, (label, rows) in enumerate(results.items()):
            details.append([name if index == 0 else "", f"`{label}`", *summary(rows)])
        print(*overview[-1], sep="; ", flush=True)
    wins = table(["Family", "Wins in CP-SAT", "Wins in HiGHS"], overview)
    method = f"{options.instances} instances per family, {options.seconds:g} s per run."
    markdown = f"{wins}\n\n{table(HEADER, details)}\n\n{method}"
    print(markdown)
    if options.write:
        publish("benchmarks/models.md", "formulations", markdown)


if __name__ == "__main__":
    main()
