"""Zeng and Huang: HLS and TSSB on the 43 FT and LA instances (Table 1)."""

from collections.abc import Sequence

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean, reference, value
from shopproof.compare.reproduce.lab import Lab, paper_table
from shopproof.core import Budget, Instance

HLS_SECONDS, TSSB_SECONDS, PROVER_SECONDS = 60.0, 5.0, 2.0
QUICK_SECONDS = 2.0
QUICK_INSTANCES = ("ft06", "ft10", "ft20", *(f"la{number:02}" for number in range(1, 41, 5)))


def run(lab: Lab) -> None:
    paper = paper_table("zeng-table1")
    instances = lab.load(QUICK_INSTANCES if lab.quick else paper)
    limits = (QUICK_SECONDS,) * 2 if lab.quick else (HLS_SECONDS, TSSB_SECONDS)
    lab.cut(
        f"{len(instances)} of {len(paper)} instances, one seed. The paper states no budget: "
        f"hls gets {limits[0]:g} s and tssb {limits[1]:g} s, and each is stopped from outside at "
        f"the published optimum. The reference gets {PROVER_SECONDS:g} s."
    )
    rows = [paper[instance.name] for instance in instances]
    optima = [row["optimum"] for row in rows]
    insa = lab.run_each("insa", instances, HLS_SECONDS)
    hls = _until_optimal(lab, "hls", instances, optima, limits[0])
    tssb = _until_optimal(lab, "tssb", instances, optima, limits[1])
    verdicts = lab.judge(instances, PROVER_SECONDS)
    lab.table(
        "Table 1: makespans",
        "instance, published optimum, reference, insa, "
        "paper TSSB, tssb, paper HLS, hls, hls seconds",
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
            ]
            for i, each in enumerate(instances)
        ),
        detailed=True,
    )
    columns = {
        "insa": [value(each) for each in insa],
        "paper TSSB": [row["tssb"] for row in rows],
        "tssb": [value(each) for each in tssb],
        "paper HLS": [row["hls"] for row in rows],
        "hls": [value(each) for each in hls],
    }
    lab.table(
        f"Table 1: summary of {len(instances)} instances",
        "method, optima, mean % above the optimum",
        (
            [name, _hits(values, optima), _excess(values, optima)]
            for name, values in columns.items()
        ),
    )
    whole = len(instances) == len(paper)
    _claims(lab, hls, columns["tssb"], optima, equal_seconds=limits[1], whole=whole)


def _until_optimal(
    lab: Lab, solver: str, instances: list[Instance], optima: list[int], seconds: float
) -> list[Run]:
    """The largest go first, so that no long run is left to the end."""
    pairs = zip(instances, optima, strict=True)
    tasks = [Task(each, resolve(solver), Budget(seconds), stop_at=best) for each, best in pairs]
    return lab.run(solver, tasks[::-1])[::-1]


def _claims(
    lab: Lab,
    hls: list[Run],
    tssb: list[float],
    optima: list[int],
    equal_seconds: float,
    whole: bool,
) -> None:
    """Only the `whole` experiment can refute a claim."""
    ft10 = next((each for each in hls if each.instance == "ft10"), None)
    found = ft10 is not None and ft10.objective == 930
    lab.claim(
        "HLS finds 930, the optimum of ft10",
        found if found or (ft10 and not lab.quick) else None,
        f"{ft10.objective} after {ft10.seconds:.1f} s" if ft10 else "ft10 is not available",
    )
    partly = "" if whole else "; a verdict needs all 43"
    hits = _hits([value(each) for each in hls], optima)
    lab.claim(
        "HLS finds 39 of the 43 optima",
        hits >= 39 if whole else None,
        f"{hits} of {len(optima)}{partly}",
    )
    early = [value(each, equal_seconds) for each in hls]
    ours, theirs = ((_hits(values, optima), _excess(values, optima)) for values in (early, tssb))
    lab.claim(
        "HLS finds more optima than TSSB",
        ours[0] > theirs[0] if whole else None,
        f"after {equal_seconds:g} s each, {ours[0]} against {theirs[0]}, and on average "
        f"{ours[1]}% above the optimum against {theirs[1]}%{partly}",
    )


def _hits(values: Sequence[float], optima: Sequence[int]) -> int:
    return sum(found == best for found, best in zip(values, optima, strict=True))


def _excess(values: Sequence[float], optima: Sequence[int]) -> float | None:
    return mean((100 * (found / best - 1) for found, best in zip(values, optima, strict=True)), 3)
