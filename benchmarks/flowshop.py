"""Flow shops: proved optima, proved gaps, and the quality of iterated greedy."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from publish import Row, by_family, largest, publish, table

import shopproof
from shopproof.compare.judging.results import Run
from shopproof.instances.catalogue import flowshop_records

TARDINESS = "weighted-tardiness"
CARLIER = [f"car{number}" for number in range(1, 9)]
CLASSIC = [*CARLIER, "hel1", "hel2", *(f"rec{number:02}" for number in range(1, 42, 2))]
SMALL_TAILLARD = [f"tfs{number:03}" for number in range(1, 11)]
TWENTY_MACHINES = ["tfs021", "tfs051", "tfs081", "tfs101", "tfs111"]
FIRST_OF_EACH_SIZE = [f"tfs{number:03}" for number in range(1, 120, 10)]


def measure(
    names: Sequence[str], solvers: list[str], seconds: float, objective: str, **params: Any
) -> list[tuple[Run, ...]]:
    """The runs on each instance, in the order of the solvers. Any fault ends the benchmark."""
    if not names:
        return []
    comparison = shopproof.compare(
        names, solvers, params=params, time_limit=seconds, workers=2, jobs=1, objective=objective
    )
    if comparison.findings:
        raise SystemExit("\n".join(finding.message for finding in comparison.findings))
    return [verdict.runs for verdict in comparison.instances]


def proof_cost(run: Run) -> list[object]:
    size = len(run.certificate or b"")
    return [f"{run.seconds:.3f}", f"{run.verify_seconds:.3f}", f"{size / 1000:,.0f}"]


def optima(names: Sequence[str], seconds: float) -> str:
    rows = []
    for objective in (TARDINESS, "makespan"):
        chosen = [name for name in names if name.startswith("tfs") == (objective == "makespan")]
        for (run,) in measure(chosen, ["prover"], seconds, objective):
            value = run.objective if run.proved_bound == run.objective else "open"
            logging = run.stats["logging_seconds"]
            share = f"{logging / (run.seconds - logging):.0%}"
            rows.append([run.instance, objective, value, *proof_cost(run), share])
    header = ["Instance", "Objective", "Proved optimum", "Prove s", "Verify s", "kB", "Logging"]
    print(table(header, rows), end="\n\n")
    families = []
    for family, own in by_family(rows).items():
        proved = f"{sum(row[2] != 'open' for row in own)} of {len(own)}"
        families.append([family, own[0][1], proved, *largest(own, range(3, 7))])
    return table(["Family", "Objective", "Proved", *header[3:]], families)


def gaps(names: Sequence[str], seconds: float) -> str:
    rows, found = [], []
    for (run,) in measure(names, ["prover"], seconds, TARDINESS):
        if run.objective is None or run.proved_bound is None:
            raise SystemExit(f"{run.instance} has no proved gap: {run.reason}")
        found.append(1 - run.proved_bound / run.objective)
        bounds = [run.proved_bound, run.objective, f"{found[-1]:.1%}"]
        rows.append([run.instance, *bounds, *proof_cost(run), run.peak_memory // 10**6])
    header = ["Instance", "Proved", "Best", "Gap", "Prove s", "Verify s", "kB", "Peak MB"]
    summary = f"{found.count(0)} of {len(found)} are closed. The mean gap is {fmean(found):.1%}."
    print(table(header, rows), end="\n\n")
    families = []
    for family, own in by_family(rows).items():
        left = [1 - row[1] / row[2] for row in own]
        closed = f"{left.count(0)} of {len(own)}"
        families.append([family, closed, f"{fmean(left):.1%}", *largest(own, range(4, 8))])
    return f"{table(['Family', 'Closed', 'Mean gap', *header[4:]], families)}\n\n{summary}"


def tardiness(names: Sequence[str], seconds: float) -> str:
    solvers = ["iterated-greedy", "ircs", "cpsat"]
    rows, unbeaten = [], 0
    for runs in measure(names, solvers, seconds, TARDINESS, **{"ircs.iterations": 10**9}):
        values = [run.objective for run in runs]
        unbeaten += values[0] == min(value for value in values if value is not None)
        rows.append([runs[0].instance, *("none" if value is None else value for value in values)])
    header = ["Instance", *(f"`{solver}`" for solver in solvers)]
    summary = f"`iterated-greedy` is no worse than either on {unbeaten} of {len(rows)}."
    print(table(header, rows), end="\n\n")
    families = [
        [family, *(above_best(own, column) for column in range(1, len(header)))]
        for family, own in by_family(rows).items()
    ]
    return f"{table(['Family', *header[1:]], families)}\n\n{summary}"


def above_best(rows: list[Row], column: int) -> str:
    solved = [row for row in rows if row[column] != "none"]
    excess = [row[column] / min(v for v in row[1:] if v != "none") - 1 for row in solved]
    lost = len(rows) - len(solved)
    return (f"{fmean(excess):.1%}" if excess else "") + f" ({lost} with no schedule)" * (lost > 0)


def makespan(names: Sequence[str], seconds: float, solver: str = "iterated-greedy") -> str:
    rows, excess = [], []
    for (run,) in measure(names, [solver], seconds, "makespan"):
        if run.objective is None:
            raise SystemExit(f"{run.instance} has no schedule: {run.reason}")
        best = flowshop_records()[run.instance]
        excess.append(run.objective / best - 1)
        rows.append([run.instance, best, run.objective, f"{excess[-1]:.2%}", f"{run.seconds:.1f}"])
    header = ["Instance", "Best published", f"`{solver}`", "Above", "Seconds"]
    return f"{table(header, rows)}\n\nThe mean is {fmean(excess):.2%} above the best published."


class Part(NamedTuple):
    run: Callable[[Sequence[str], float], str]
    names: list[str]
    seconds: float


PARTS = {
    "optima": Part(optima, [*CARLIER, "rec01", "rec03", "rec05", *SMALL_TAILLARD], 60),
    "gaps": Part(gaps, CLASSIC, 3),
    "tardiness": Part(tardiness, CLASSIC, 2),
    "makespan": Part(makespan, FIRST_OF_EACH_SIZE, 30),
    "beam": Part(partial(makespan, solver="prover"), TWENTY_MACHINES, 30),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="a subset of the instances")
    parser.add_argument("--time-limit", type=float, help="seconds per run")
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    options = parser.parse_args()
    part = PARTS[options.part]
    if options.write and (options.only or options.time_limit):
        parser.error("the docs describe the full run: --write takes no other option")
    if unknown := set(options.only or ()) - set(part.names):
        parser.error(f"not in this part: {', '.join(sorted(unknown))}")
    markdown = part.run(options.only or part.names, options.time_limit or part.seconds)
    print(markdown)
    if options.write:
        publish("benchmarks/flowshop.md", options.part, markdown)


if __name__ == "__main__":
    main()
