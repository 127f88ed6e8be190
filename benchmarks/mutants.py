"""How many one-line faults in a small branch and bound and a small MILP the default audit finds.

./run python benchmarks/mutants.py [--only WORD...] [--seed N] [--write]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from publish import publish, table

import shopproof

SOURCES = Path(__file__).parent / "mutated"
RIGHT = "none"
CONFLICT = "in conflict:"
MACHINE_BOUND = "min(heads) + sum(lengths) + min(tails))"
# For each source: the fault, the text that it replaces, and its own text.
MUTANTS = {
    "branch_and_bound": [
        (RIGHT, "", ""),
        (
            "bound too high from 10x10",
            "root = search.bound(ready, free)",
            "root = search.bound(ready, free) + (min(len(ready), len(free)) >= 10)",
        ),
        ("branches on four jobs at most", CONFLICT, "in conflict[:4]:"),
        ("branches on the five that end first", CONFLICT, "in sorted(conflict)[:5]:"),
        ("non-delay schedules only", "m[1] < first[0]", "m[1] <= first[1]"),
        ("conflict set one unit short", "m[1] < first[0]", "m[1] < first[0] - 1"),
        ("prunes one unit early", ">= self.best:", ">= self.best - 1:"),
        ("prunes within 1%", ">= self.best:", ">= 0.99 * self.best:"),
        ("state without machine times", ", *ready, *free)", ", *ready)"),
        ("state without job times", ", *ready, *free)", ", *free)"),
        (
            "bound takes the first job's tail",
            MACHINE_BOUND,
            "min(heads) + sum(lengths) + tails[0])",
        ),
        ("timeout taken for a proof", "self.cut_short = True", "self.cut_short = False"),
        (
            "node limit taken for a proof",
            "if state in self.seen or",
            "if len(self.seen) > 2000 or state in self.seen or",
        ),
    ],
    "milp": [
        (RIGHT, "", ""),
        ("gap tolerance of 2%", "max_mip_gap = 0", "max_mip_gap = 0.02"),
        (
            "big-M of twice the longest job",
            "big_m = horizon = instance.horizon",
            "big_m, horizon = 2 * max(sum(j.durations) for j in instance.jobs), instance.horizon",
        ),
        ("starts within half the horizon", "ub=horizon", "ub=horizon // 2"),
        ("first eight jobs only", "combinations(operations, 2)", "combinations(operations[:8], 2)"),
        (
            "equal durations keep their order",
            "var_type=mip.BINARY)",
            "var_type=mip.INTEGER, ub=int(first_length != second_length))",
        ),
        (
            "load cut adds the shortest operation",
            "sum(length for _, length in operations)",
            "sum(length for _, length in operations) + min(length for _, length in operations)",
        ),
        ("wrong length when swapped", "second + second_length <=", "second + first_length <="),
        ("any solution taken for optimal", "status is mip.OptimizationStatus.OPTIMAL", "True"),
    ],
}


def mutated(source: str, old: str, new: str) -> str:
    text = (SOURCES / f"{source}.py").read_text(encoding="utf-8")
    if old and text.count(old) != 1:
        raise SystemExit(f"{source}.py does not have {old!r} exactly once")
    return text.replace(old, new)


def measure(source: str, fault: str, text: str, seed: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "mutant.py")
        file.write_text(text, encoding="utf-8")
        result = shopproof.audit(f"{file}:solve", seed=seed)
    found = min(result.failures, key=lambda each: each.instance.operation_count, default=None)
    size = f"{len(found.instance.jobs)}x{found.instance.machine_count}" if found else ""
    verdict = found.kind if found else "passes" if fault == RIGHT else "**missed**"
    return [source.replace("_", " "), fault, verdict, size, f"{result.seconds:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[""], metavar="WORD")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    options = parser.parse_args()
    rows = []
    for source, mutants in MUTANTS.items():
        for fault, old, new in mutants:
            if any(word in f"{source} {fault}" for word in options.only):
                rows.append(measure(source, fault, mutated(source, old, new), options.seed))
                print(*rows[-1], sep=", ", file=sys.stderr)
    faulty = [row for row in rows if row[1] != RIGHT]
    caught = sum(row[2] != "**missed**" for row in faulty)
    markdown = table(["Solver", "Fault", "Audit", "Shrunk to", "Seconds"], rows)
    markdown += f"\n\n{caught} of {len(faulty)} are caught."
    print(markdown)
    if options.write:
        publish("benchmarks/audits.md", "mutants", markdown)


if __name__ == "__main__":
    main()
