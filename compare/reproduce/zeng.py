"""Zeng and Huang: HLS and TSSB on the 43 FT and LA instances (Table 1)."""

from collections.abc import Sequence
from typing import Any

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean, reference, value
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.core import Budget, Instance

SECONDS, QUICK_SECONDS, PROVER_SECONDS = 12.0, 1.0, 2.0
INSA_SECONDS = 60.0
QUICK_INSTANCES = ("ft06", "ft10", "ft20", *(f"la{number:02}" for number in range(1, 41, 5)))
RESTARTING, PATIENCE = "hls with restarts (ours)", 1000
COUNTERS = ("runs", "iterations", "machine_escapes", "idle_escapes", "job_escapes")


def run(lab: Lab) -> None:
    paper = paper_table("zeng-table1")
    instances = lab.load(QUICK_INSTANCES if lab.quick else paper)
    seconds = QUICK_SECONDS if lab.quick else SECONDS
    lab.cut(
        f"{len(instances)} of {len(paper)} instances, one seed. The paper states no budget: "
        f"each search gets {seconds:g} s, and is stopped from outside at the published optimum. "
        f"The restarts are patience={PATIENCE}. The reference gets {PROVER_SECONDS:g} s."
    )
    rows = [paper[instance.name] for instance in instances]
    optima = [row["optimum"] for row in rows]
    insa = lab.run_each("insa", instances, INSA_SECONDS)
    hls = _until_optimal(lab, "hls", instances, optima, seconds)
    restarting = _until_optimal(lab, "hls", instances, optima, seconds, patience=PATIENCE)
    tssb = _until_optimal(lab, "tssb", instances, optima, seconds)
    verdicts = lab.judge(instances, PROVER_SECONDS)
    lab.table(
        "Table 1: makespans",
        "instance, published optimum, reference, insa, "
        f"paper TSSB, tssb, paper HLS, hls, hls seconds, {RESTARTING}",
        (
            [
                each.name,
                optima[i],
                reference(verdicts[i]),
                insa[i].objective,
                rows[i]["tssb"],
                tssb[i].objective,
                rows[i]["hls"],
                hls[i].objective,
                round(hls[i].seconds, 1),
                restarting[i].objective,
            ]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    columns = {
        "insa": list(map(value, insa)),
        "paper TSSB": [row["tssb"] for row in rows],
        "tssb": list(map(value, tssb)),
        "paper HLS": [row["hls"] for row in rows],
        "hls": list(map(value, hls)),
        RESTARTING: list(map(value, restarting)),
    }
    ft10 = next((i for i, each in enumerate(instances) if each.name == "ft10"), None)
    lab.table(
        f"Table 1: summary of {len(instances)} instances",
        "method, optima, mean % above the optimum, ft10",
        (
            [
                name,
                _hits(values, optima),
                _excess(values, optima),
                None if ft10 is None else mean([values[ft10]], 0),
            ]
            for name, values in columns.items()
        ),
    )
    lab.table(
        "The work on all instances; an idle escape found no machine to reorder",
        ", ".join(["method", *COUNTERS]).replace("_", " "),
        (
            [name, *(sum(each.stats.get(counter, 0) for each in runs) for counter in COUNTERS)]
            for name, runs in (("hls", hls), (RESTARTING, restarting))
        ),
    )
    _claims(lab, hls, columns["tssb"], optima, whole=len(instances) == len(paper))


def _until_optimal(
    lab: Lab,
    solver: str,
    instances: list[Instance],
    optima: list[int],
    seconds: float,
    **params: Any,
) -> list[Run]:
    """The largest go first, so that no long run is left to the end."""
    spec, pairs = resolve(solver, params), zip(instances, optima, strict=True)
    tasks = [Task(each, spec, Budget(seconds), stop_at=best) for each, best in pairs]
    return lab.run(solver, tasks[::-1])[::-1]


def _claims(lab: Lab, hls: list[Run], tssb: list[float], optima: list[int], whole: bool) -> None:
    statement = "HLS finds 930, the optimum of ft10"
    if ft10 := next((each for each in hls if each.instance == "ft10"), None):
        detail = f"{ft10.objective} after {ft10.seconds:.1f} s"
        lab.claim(statement, ft10.objective == 930, detail, "too little time" if lab.quick else "")
    else:
        lab.claim(statement, None, "ft10 is not available")
    untested = "" if whole else "it needs all 43 instances"
    found = list(map(value, hls))
    hits, rival = _hits(found, optima), _hits(tssb, optima)
    lab.claim("HLS finds 39 of the 43 optima", hits >= 39, f"{hits} of {len(optima)}", untested)
    lab.claim(
        "HLS finds more optima than TSSB",
        hits > rival,
        f"{hits} against {rival}, and on average {_excess(found, optima)}% above the optimum "
        f"against {_excess(tssb, optima)}%",
        untested,
    )


def _hits(values: Sequence[float], optima: Sequence[int]) -> int:
    return sum(found == best for found, best in zip(values, optima, strict=True))


def _excess(values: Sequence[float], optima: Sequence[int]) -> float | None:
    return mean((100 * (found / best - 1) for found, best in zip(values, optima, strict=True)), 3)
