"""The 3x3 example of Table 1, and the three nodes of its tree that Table 2 shows."""

from collections.abc import Iterable

from shopproof.compare.reproduce.feng.variants import (
    BAB,
    PAPERS_OWN,
    VARIANTS,
    Claims,
    backtracks,
    run_all,
)
from shopproof.compare.reproduce.figures import reference
from shopproof.compare.reproduce.lab import Lab
from shopproof.core import Instance
from shopproof.native.papers.feng.node import Node, examine

SECONDS = 60.0
# Per node: the operations scheduled, the makespan sought, and the bound and windows as printed.
TABLE_2 = {
    "A": ((3, 4, 6, 0, 1, 7), 30, "25: 4 11 14-21 / 0 4 14-27 / 0 11 13-21"),
    "B": ((3, 4, 6, 0, 5, 7), 30, "25: 4 12-18 14-21 / 0 4 9 / 0 11 13-21"),
    "C": ((3, 4, 5), 29, "29: 4-10 7-17 10-20 / 0 4 7 / 0-9 9-18 11-20"),
}


def run(lab: Lab, claims: Claims) -> None:
    example = lab.load(["feng-example"])
    runs = {name: own[0] for name, own in run_all(lab, example, SECONDS).items()}
    (verdict,) = lab.judge(example, SECONDS)
    for variant in VARIANTS:
        bab, cpt = runs[BAB], runs[variant]
        claims.add(
            variant,
            "On the 3x3 example, of optimum 30, CPT backtracks less than BAB (6 against 9)",
            bab.objective == cpt.objective == 30 and backtracks(cpt) < backtracks(bab),
            f"{backtracks(cpt)} against {backtracks(bab)}; optimum {reference(verdict)}",
        )
    _cut_nodes(lab, claims, example[0])


def _cut_nodes(lab: Lab, claims: Claims, example: Instance) -> None:
    nodes = {
        variant: {
            name: examine(example, path, makespan, **tests)
            for name, (path, makespan, _) in TABLE_2.items()
        }
        for variant, tests in VARIANTS.items()
    }
    for variant, own in nodes.items():
        cut = [name for name, node in own.items() if node.cut]
        statement = "CPT cuts the nodes A, B and C of Table 2"
        claims.add(variant, statement, len(cut) == len(TABLE_2), f"it cuts {_listed(cut)}")
    rows = [
        [name, printed, _as_printed(nodes[PAPERS_OWN][name], path)]
        for name, (path, _, printed) in TABLE_2.items()
    ]
    lab.table(
        "Table 2: a node's bound, then its starts and windows by job", "node, paper, ours", rows
    )
    equal = [name for name, theirs, ours in rows if theirs == ours]
    statement = "The bounds and windows of Table 2"
    claims.add(PAPERS_OWN, statement, len(equal) == len(rows), f"equal at {_listed(equal)}")


def _as_printed(node: Node, path: tuple[int, ...]) -> str:
    cells = [
        str(earliest) if operation in path else f"{earliest}-{latest}"
        for operation, (earliest, latest) in enumerate(node.windows)
    ]
    return f"{node.bound}: " + " / ".join(" ".join(cells[k : k + 3]) for k in (0, 3, 6))


def _listed(names: Iterable[str]) -> str:
    return ", ".join(names) or "none"
