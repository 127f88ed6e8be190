"""Table 4: 50 larger problems, each search within the same time."""

from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.feng.variants import (
    BAB,
    PAPERS_OWN,
    VARIANTS,
    Claims,
    Effort,
    Efforts,
    by_size,
    efforts_by_size,
    run_all,
    size,
)
from shopproof.compare.reproduce.figures import mean, reference, value
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.core import Instance

# In two seconds `bab` makes roughly as many backtracks as the paper's did in 1000.
SECONDS, QUICK_SECONDS, PROVER_SECONDS = 2.0, 0.5, 0.5
# Table 6: the mean % by which CPT's makespan is below BAB's.
PAPER_GAINS = {"10x10": 2.58, "20x10": 1.26, "30x10": 0.65, "30x15": 0.73, "50x15": 0.67}


def run(lab: Lab, claims: Claims) -> Efforts:
    paper = paper_table("feng-table4")
    instances = lab.load(list(paper)[:: 10 if lab.quick else 1])
    seconds = QUICK_SECONDS if lab.quick else SECONDS
    lab.cut(
        f"Table 4: {len(instances)} of {len(paper)} problems. In place of 1000 s, each search gets "
        f"{seconds:g} s; the reference gets {PROVER_SECONDS:g} s."
    )
    runs = run_all(lab, instances, seconds)
    verdicts = lab.judge(instances, PROVER_SECONDS)
    rows = [paper[instance.name] for instance in instances]
    lab.table(
        "Table 4: best makespans",
        "instance, size, paper BAB, bab, paper CPT, cpt-bab, reference",
        (
            [
                each.name,
                size(each),
                rows[i]["bab_makespan"],
                runs[BAB][i].objective,
                rows[i]["cpt_makespan"],
                runs[PAPERS_OWN][i].objective,
                reference(verdicts[i]),
            ]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    columns = {
        "paper BAB": [row["bab_makespan"] for row in rows],
        BAB: list(map(value, runs[BAB])),
        "paper CPT": [row["cpt_makespan"] for row in rows],
        **{variant: list(map(value, runs[variant])) for variant in VARIANTS},
        "proved lower bound": [verdict.proved_bound for verdict in verdicts],
        "best schedule": [verdict.upper_bound for verdict in verdicts],
    }
    _summaries(lab, instances, columns)
    for variant in VARIANTS:
        _claims(claims, variant, columns, "too few problems" if lab.quick else "")
    # Table 5 wants the same solution from all. They walk one tree, so all pass the worst one.
    common = [max(map(value, each)) for each in zip(*runs.values(), strict=True)]
    efforts = {name: list(map(_effort_to_reach, own, common)) for name, own in runs.items()}
    return efforts_by_size(instances, efforts)


def _summaries(lab: Lab, instances: list[Instance], columns: dict[str, list]) -> None:
    sizes = by_size(instances).items()
    lab.table(
        "Table 4: mean makespans",
        ", ".join(["size", *columns]),
        (
            [label, *(mean((column[i] for i in members), 0) for column in columns.values())]
            for label, members in sizes
        ),
    )
    gains = {
        name: [100 * (1 - cpt / bab) for bab, cpt in zip(columns[BAB], columns[name], strict=True)]
        for name in VARIANTS
    }
    lab.table(
        "Table 6: mean % by which the makespan is below BAB's",
        ", ".join(["size", "paper", *VARIANTS]),
        (
            [label, PAPER_GAINS[label], *(mean(gains[v][i] for i in members) for v in VARIANTS)]
            for label, members in sizes
        ),
    )


def _claims(claims: Claims, variant: str, columns: dict[str, list], untested: str) -> None:
    found, count = columns[variant], len(columns[variant])
    matched = sum(ours <= theirs for ours, theirs in zip(found, columns["paper CPT"], strict=True))
    claims.add(
        variant,
        "CPT reaches the makespans of Table 4 (taken as on at least 40 of 50)",
        matched >= 0.8 * count,
        f"no worse on {matched} of {count}",
        untested,
    )
    gains = [plain - ours for plain, ours in zip(columns[BAB], found, strict=True)]
    better, worse = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    claims.add(
        variant,
        "In equal time CPT is better than BAB on 40 of 50 and never worse (taken as on most)",
        better > count / 2 and not worse,
        f"better on {better} and worse on {worse} of {count}",
        untested,
    )


def _effort_to_reach(run: Run, makespan: float) -> Effort:
    counts = (count for count, found in run.stats.get("improvements", ()) if found <= makespan)
    times = (at for at, found in run.upper_trace if found <= makespan)
    return Effort(next(counts, 0), next(times, run.seconds))
