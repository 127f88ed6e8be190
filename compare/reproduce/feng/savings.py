"""Tables 5 and 6: what CPT saves on the way to the optimum, or to the same solution as BAB."""

from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

from shopproof.compare.reproduce.feng.variants import (
    BAB,
    FACTOR,
    NEAR,
    VARIANTS,
    Claims,
    Efforts,
    is_near,
    saving,
)
from shopproof.compare.reproduce.figures import mean, shown
from shopproof.compare.reproduce.lab import Lab, paper_table


class Measure(NamedTuple):
    """A field of `Effort`, and the paper's two overall figures for it."""

    field: str
    less: str
    times: float
    percent: float


MEASURES = (
    Measure("backtracks", "fewer backtracks", 8.6, 79.6),
    Measure("seconds", "less time", 9.48, 78.8),
)


def compare(lab: Lab, claims: Claims, efforts: Efforts) -> None:
    """The overall figures are means over the sizes: so Table 5 gives the paper's 8.6."""
    paper = paper_table("feng-tables5-6")
    times = {each: _by_variant(efforts, each, saving) for each in MEASURES}
    percents = {each: _by_variant(efforts, each, _mean_percent) for each in MEASURES}
    rows = [paper[size] for size in efforts]
    their_times = {
        each: [row[f"bab_{each.field}"] / row[f"cpt_{each.field}"] for row in rows]
        for each in MEASURES
    }
    their_percents = {each: [row[f"{each.field}_percent"] for row in rows] for each in MEASURES}
    _table(lab, "Table 5: BAB's mean over CPT's", list(efforts), their_times, times)
    _table(lab, "Table 6: mean % saved on a problem", list(efforts), their_percents, percents)
    untested = "it needs all 100 problems" if lab.quick else ""
    for measure in MEASURES:
        for variant in VARIANTS:
            ratio, percent = fmean(times[measure][variant]), fmean(percents[measure][variant])
            claims.add(
                variant,
                f"Table 5: CPT needs {measure.times} times {measure.less} {NEAR}",
                is_near(ratio, measure.times),
                f"{ratio:.1f} times",
                untested,
            )
            claims.add(
                variant,
                f"Table 6: CPT needs {measure.percent}% {measure.less} "
                f"(taken as the remainder within a factor of {FACTOR})",
                is_near(100 - percent, 100 - measure.percent),
                f"{percent:.1f}%",
                untested,
            )


def _by_variant(
    efforts: Efforts, measure: Measure, summary: Callable[[list[float], list[float]], float]
) -> dict[str, list[float]]:
    """For each size, the summary of BAB's efforts against the variant's."""
    spent = [
        {name: [getattr(effort, measure.field) for effort in own] for name, own in group.items()}
        for group in efforts.values()
    ]
    return {name: [summary(group[BAB], group[name]) for group in spent] for name in VARIANTS}


def _mean_percent(plain: list[float], propagated: list[float]) -> float:
    pairs = zip(plain, propagated, strict=True)
    return fmean(100 * (1 - less / more) if more else 0 for more, less in pairs)


def _table(
    lab: Lab,
    title: str,
    sizes: list[str],
    theirs: dict[Measure, list[float]],
    ours: dict[Measure, dict[str, list[float]]],
) -> None:
    lab.table(
        title,
        ", ".join(["measure", "source", *sizes, "mean"]),
        (
            [measure.field, source, *(shown(each, 1) for each in figures), mean(figures, 1)]
            for measure in MEASURES
            for source, figures in {"paper": theirs[measure], **ours[measure]}.items()
        ),
    )
