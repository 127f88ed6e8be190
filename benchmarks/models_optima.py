"""The models against known optima: Feng's Table 3, all of it for CP-SAT, 5x5 and 6x6 for MILP."""

import argparse

from publish import publish, table

import shopproof
from shopproof.instances import catalogue

INSTANCE_COUNTS = {"cpsat": 50, "milp-cbc": 20, "milp-highs": 20}


def measure(solver: str, count: int) -> list[object]:
    entries = catalogue.family("feng")[:count]
    verdicts = shopproof.compare([e.name for e in entries], [solver], time_limit=120).instances
    runs = [verdict.runs[0] for verdict in verdicts]
    pairs = zip(runs, entries, strict=True)
    right = sum(run.status == "optimal" and run.objective == e.upper for run, e in pairs)
    seconds = [run.seconds for run in runs]
    return [f"`{solver}`", f"{right} of {count}", f"{sum(seconds):.1f}", f"{max(seconds):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=50, help="only this many instances")
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    options = parser.parse_args()
    rows = [measure(name, min(count, options.first)) for name, count in INSTANCE_COUNTS.items()]
    markdown = table(["Solver", "Closed at the paper's optimum", "Total s", "Slowest s"], rows)
    print(markdown)
    if options.write:
        publish("benchmarks/models.md", "feng-optima", markdown)


if __name__ == "__main__":
    main()
