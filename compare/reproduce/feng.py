"""Feng, Tang and Wang: Table 3 (to optimality) and Table 4 (within a time limit)."""

from collections import defaultdict
from collections.abc import Sequence

from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean, reference, value
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.core import Instance, Status

EXACT_SECONDS = 60.0
CPT_SECONDS, BAB_SECONDS, PROVER_SECONDS = 10.0, 0.5, 0.5
QUICK_SECONDS = 1.0
# "About 9 times" counts as reproduced from here up.
LEAST_SAVING = 5


def run(lab: Lab) -> None:
    _example(lab)
    _small_problems(lab)
    _large_problems(lab)


def _example(lab: Lab) -> None:
    example = lab.load(["feng-example"])
    (bab,), (cpt,) = (lab.run_each(name, example, EXACT_SECONDS) for name in ("bab", "cpt-bab"))
    (verdict,) = lab.judge(example, EXACT_SECONDS)
    lab.claim(
        "On the 3x3 example, of optimum 30, CPT backtracks less than BAB (6 against 9)",
        bab.objective == cpt.objective == 30 and _backtracks(cpt) < _backtracks(bab),
        f"{_backtracks(cpt)} against {_backtracks(bab)}; optimum {reference(verdict)}",
    )


def _small_problems(lab: Lab) -> None:
    paper = paper_table("feng-table3")
    instances = lab.load(list(paper)[: 30 if lab.quick else None])
    if lab.quick:
        lab.cut("Table 3: the 30 problems up to 7x7, of 50.")
    bab, cpt = (lab.run_each(name, instances, EXACT_SECONDS) for name in ("bab", "cpt-bab"))
    load_only = lab.run_each("cpt-bab", instances, EXACT_SECONDS, pair_test=False)
    pair_only = lab.run_each("cpt-bab", instances, EXACT_SECONDS, load_test=False)
    verdicts = lab.judge(instances, 2.0)
    rows = [paper[instance.name] for instance in instances]
    columns = [
        [row["bab_backtracks"] for row in rows],
        [_backtracks(each) for each in bab],
        [row["cpt_backtracks"] for row in rows],
        *([_backtracks(each) for each in runs] for runs in (cpt, load_only, pair_only)),
    ]
    lab.table(
        "Table 3: optima and backtracks",
        "instance, size, paper optimum, bab, cpt-bab, reference, "
        "paper BAB backtracks, bab backtracks, paper CPT backtracks, cpt-bab backtracks",
        (
            [each.name, _size(each), rows[i]["optimum"], bab[i].objective, cpt[i].objective]
            + [reference(verdicts[i])]
            + [column[i] for column in columns[:4]]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    lab.table(
        "Table 3: mean backtracks",
        "size, paper BAB, bab, paper CPT, cpt-bab, load test alone, pair test alone",
        (
            [size, *(mean((column[i] for i in members), 0) for column in columns)]
            for size, members in _by_size(instances).items()
        ),
    )
    _exact_claims(lab, [row["optimum"] for row in rows], bab, cpt)


def _exact_claims(lab: Lab, optima: list[int], bab: list[Run], cpt: list[Run]) -> None:
    closed = [
        sum(
            r.status is Status.OPTIMAL and r.objective == o
            for r, o in zip(runs, optima, strict=True)
        )
        for runs in (bab, cpt)
    ]
    lab.claim(
        "BAB and CPT both search out the optima of Table 3",
        min(closed) == len(optima),
        f"bab {closed[0]} and cpt-bab {closed[1]} of {len(optima)}",
    )
    fewer = sum(_backtracks(c) < _backtracks(b) for b, c in zip(bab, cpt, strict=True))
    lab.claim(
        "CPT backtracks less than BAB on every problem of Table 3",
        fewer == len(optima),
        f"on {fewer} of {len(optima)}",
    )
    plain, propagated = (sum(map(_backtracks, runs)) for runs in (bab, cpt))
    lab.claim(
        f"CPT needs 8.6 times fewer backtracks (taken as at least {LEAST_SAVING})",
        0 < LEAST_SAVING * propagated <= plain,
        f"{plain / max(propagated, 1):.1f} times: {propagated:,} against {plain:,}",
    )
    slow, fast = (sum(each.seconds for each in runs) for runs in (bab, cpt))
    lab.claim(
        f"CPT needs 9.48 times less time (taken as at least {LEAST_SAVING})",
        None if lab.quick else LEAST_SAVING * fast <= slow,
        f"{fast:.2f} s against {slow:.2f} s"
        + ("; these problems are too small to time" if lab.quick else " for all of Table 3"),
    )


def _large_problems(lab: Lab) -> None:
    paper = paper_table("feng-table4")
    instances = lab.load(list(paper)[:: 10 if lab.quick else 1])
    seconds = QUICK_SECONDS if lab.quick else CPT_SECONDS
    lab.cut(
        f"Table 4: {len(instances)} of 50 problems. In place of 1000 s, cpt-bab gets {seconds:g} s "
        f"and bab {BAB_SECONDS:g} s; the reference gets {PROVER_SECONDS:g} s."
    )
    cpt = lab.run_each("cpt-bab", instances, seconds)
    bab = lab.run_each("bab", instances, BAB_SECONDS)
    verdicts = lab.judge(instances, PROVER_SECONDS)
    rows = [paper[instance.name] for instance in instances]
    lab.table(
        "Table 4: best makespans",
        "instance, size, paper BAB, bab, paper CPT, cpt-bab, reference",
        (
            [
                each.name,
                _size(each),
                rows[i]["bab_makespan"],
                bab[i].objective,
                rows[i]["cpt_makespan"],
                cpt[i].objective,
                reference(verdicts[i]),
            ]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    columns = [
        [row["bab_makespan"] for row in rows],
        [value(each) for each in bab],
        [row["cpt_makespan"] for row in rows],
        [value(each) for each in cpt],
        [verdict.proved_bound for verdict in verdicts],
        [verdict.upper_bound for verdict in verdicts],
    ]
    lab.table(
        "Table 4: mean makespans",
        "size, paper BAB, bab, paper CPT, cpt-bab, proved lower bound, best schedule",
        (
            [size, *(mean((column[i] for i in members), 0) for column in columns)]
            for size, members in _by_size(instances).items()
        ),
    )
    _limited_claims(lab, [row["cpt_makespan"] for row in rows], bab, cpt)


def _limited_claims(lab: Lab, published: list[int], bab: list[Run], cpt: list[Run]) -> None:
    count, too_few = len(published), "; too few for a verdict" if lab.quick else ""
    matched = sum(value(each) <= theirs for each, theirs in zip(cpt, published, strict=True))
    lab.claim(
        "CPT reaches the makespans of Table 4 (taken as on at least 40 of 50)",
        None if lab.quick else matched >= 0.8 * count,
        f"no worse on {matched} of {count}{too_few}",
    )
    gains = [value(b) - value(c, BAB_SECONDS) for b, c in zip(bab, cpt, strict=True)]
    better, worse = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    lab.claim(
        "In equal time CPT is better than BAB on 40 of 50 and never worse (taken as on most)",
        None if lab.quick else better > count / 2 and not worse,
        f"after {BAB_SECONDS:g} s, better on {better} and worse on {worse} of {count}{too_few}",
    )


def _backtracks(run: Run) -> int:
    return run.stats.get("backtracks", 0)


def _size(instance: Instance) -> str:
    return f"{len(instance.jobs)}x{instance.machine_count}"


def _by_size(instances: Sequence[Instance]) -> dict[str, list[int]]:
    members = defaultdict(list)
    for index, instance in enumerate(instances):
        members[_size(instance)].append(index)
    return members
