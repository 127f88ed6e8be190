"""Audit every built-in solver and PyJobShop, and measure how fast an audit is.

./run python benchmarks/audits.py [--cases N] [--solvers a,b] [--write]
"""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from publish import publish, table

import shopproof
from shopproof.compare.audit.results import Audit
from shopproof.compare.entrants.registry import BUILT_IN

EXAMPLES = Path(__file__).parents[1] / "examples"
PYJOBSHOP = f"{EXAMPLES / 'pyjobshop_adapter.py'}:pyjobshop"
DISPATCH_RULE = f"{EXAMPLES / 'dispatch_rule.py'}:most_work_remaining"
# Heuristics may use all their time on every case. Exact solvers get enough to finish most.
EXACT = {"prover", "cpsat", "milp-cbc", "milp-highs", "bab", "cpt-bab", "pyjobshop"}
EXACT_SECONDS, HEURISTIC_SECONDS = 0.2, 0.01
HEADER = ["Solver", "Limit (s)", "Cases", "Failures", "Optimal of solvable", "Mean gap", "Seconds"]


def row(result: Audit, time_limit: float) -> list[object]:
    return [
        f"`{result.solver}`",
        time_limit,
        result.cases,
        ", ".join(failure.kind for failure in result.failures) or "none",
        f"{result.optimal} of {result.solvable}",
        "" if result.mean_gap is None else f"{result.mean_gap:.2%}",
        f"{result.seconds:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--solvers", default=",".join([*BUILT_IN, "pyjobshop", "dispatch-rule"]))
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    options = parser.parse_args()
    names = options.solvers.split(",")
    if "pyjobshop" in names and not find_spec("pyjobshop"):
        raise SystemExit("PyJobShop is missing: run `./run uv sync --group benchmark`")

    rows, passed = [], True
    for name in names:
        solver = {"pyjobshop": PYJOBSHOP, "dispatch-rule": DISPATCH_RULE}.get(name, name)
        limit = EXACT_SECONDS if name in EXACT else HEURISTIC_SECONDS
        result = shopproof.audit(
            solver, cases=options.cases, time_limit=limit, seed=options.seed, jobs=options.jobs
        )
        rows.append(row(result, limit))
        passed &= result.passed
        print(*rows[-1], file=sys.stderr)
        for failure in result.failures:
            print(failure.describe(), file=sys.stderr)
    markdown = table(HEADER, rows)
    print(markdown)
    if options.write:
        publish("benchmarks/audits.md", "audits", markdown)
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
