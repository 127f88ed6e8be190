"""Rerun the papers' experiments and print, or write into docs/papers/, their results."""

import argparse
import time

from publish import publish, table

import shopproof
from shopproof.compare.reproduce import PAPERS
from shopproof.compare.reproduce.results import Reproduction


def markdown(reproduction: Reproduction) -> str:
    """The claims and the summaries. `shopproof reproduce` prints the rows per instance."""
    claims: list[list[object]] = [
        [claim.statement, f"**{claim.standing}**", claim.detail] for claim in reproduction.claims
    ]
    parts = [table(["The paper's claim", "Standing", "Measured"], claims)]
    for each in reproduction.tables:
        rows: list[list[object]] = [["-" if c is None else c for c in row] for row in each.rows]
        if not each.detailed:
            parts.append(f"{each.title}:\n\n{table(list(each.header), rows)}")
    parts += reproduction.cuts
    return "\n\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="+", choices=list(PAPERS), metavar="PAPER")
    parser.add_argument("--jobs", type=int, help="runs side by side")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="the smaller experiment")
    mode.add_argument("--write", action="store_true", help="fill the paper's docs page")
    options = parser.parse_args()
    for paper in options.papers:
        started = time.perf_counter()
        result = shopproof.reproduce(paper, quick=options.quick, jobs=options.jobs, progress=True)
        text = markdown(result)
        seconds = time.perf_counter() - started
        print(f"## {result.title}\n\n{text}\n\nThis took {seconds:.0f} s.\n", flush=True)
        if result.findings:
            raise SystemExit("\n".join(f"{f.solver}: {f.message}" for f in result.findings))
        if result.failures:
            text += "\n\nLost runs: " + "; ".join(result.failures) + "."
            print("Lost runs:", *result.failures, sep="\n")
        if options.write:
            publish(f"papers/{paper}.md", "results", text)


if __name__ == "__main__":
    main()
