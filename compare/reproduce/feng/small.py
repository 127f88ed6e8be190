"""Table 3: 50 small problems, searched to the end."""

from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.feng.variants import (
    BAB,
    NEAR,
    PAPERS_OWN,
    VARIANTS,
    Claims,
    Effort,
    Efforts,
    backtracks,
    by_size,
    efforts_by_size,
    is_near,
    run_all,
    saving,
    size,
)
from shopproof.compare.reproduce.figures import mean, reference
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.core import Status

SECONDS, PROVER_SECONDS = 60.0, 2.0
QUICK_PROBLEMS = 30


def run(lab: Lab, claims: Claims) -> Efforts:
    paper = paper_table("feng-table3")
    instances = lab.load(list(paper)[: QUICK_PROBLEMS if lab.quick else None])
    if lab.quick:
        lab.cut(f"Table 3: the first {len(instances)} of {len(paper)} problems.")
    runs = run_all(lab, instances, SECONDS)
    verdicts = lab.judge(instances, PROVER_SECONDS)
    rows = [paper[instance.name] for instance in instances]
    counts = {
        "paper BAB": [row["bab_backtracks"] for row in rows],
        BAB: list(map(backtracks, runs[BAB])),
        "paper CPT": [row["cpt_backtracks"] for row in rows],
    } | {variant: list(map(backtracks, runs[variant])) for variant in VARIANTS}
    lab.table(
        "Table 3: optima and backtracks",
        "instance, size, paper optimum, bab, cpt-bab, reference, "
        "paper BAB backtracks, bab backtracks, paper CPT backtracks, cpt-bab backtracks",
        (
            [each.name, size(each), rows[i]["optimum"]]
            + [runs[name][i].objective for name in (BAB, PAPERS_OWN)]
            + [reference(verdicts[i])]
            + [counts[name][i] for name in ("paper BAB", BAB, "paper CPT", PAPERS_OWN)]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    lab.table(
        "Table 3: mean backtracks",
        ", ".join(["size", *counts]),
        (
            [label, *(mean((column[i] for i in members), 0) for column in counts.values())]
            for label, members in by_size(instances).items()
        ),
    )
    optima = [row["optimum"] for row in rows]
    published = saving(counts["paper BAB"], counts["paper CPT"])
    for variant in VARIANTS:
        _claims(claims, variant, runs[BAB], runs[variant], optima, published)
    efforts = {name: [Effort(backtracks(r), r.seconds) for r in own] for name, own in runs.items()}
    return efforts_by_size(instances, efforts)


def _claims(
    claims: Claims, variant: str, bab: list[Run], cpt: list[Run], optima: list[int], theirs: float
) -> None:
    closed = [
        sum(
            each.status is Status.OPTIMAL and each.objective == optimum
            for each, optimum in zip(runs, optima, strict=True)
        )
        for runs in (bab, cpt)
    ]
    claims.add(
        variant,
        "BAB and CPT both search out the optima of Table 3",
        min(closed) == len(optima),
        f"bab {closed[0]} and cpt-bab {closed[1]} of {len(optima)}",
    )
    plain, propagated = (list(map(backtracks, runs)) for runs in (bab, cpt))
    fewer = sum(less < more for more, less in zip(plain, propagated, strict=True))
    claims.add(
        variant,
        "CPT backtracks less than BAB on every problem of Table 3",
        fewer == len(optima),
        f"on {fewer} of {len(optima)}",
    )
    ours = saving(plain, propagated)
    claims.add(
        variant,
        f"On Table 3 CPT needs {theirs:.1f} times fewer backtracks {NEAR}",
        is_near(ours, theirs),
        f"{ours:.1f} times: {sum(propagated):,} against {sum(plain):,}",
    )
