"""The solvers from first to last, by their mean rank over the instances."""

import math
from collections import Counter
from collections.abc import Sequence

from shopproof.compare.judging.placing import Placing
from shopproof.compare.report.scores import Scores, average, describe_troubles, troubles_of
from shopproof.compare.report.table import Table, Value
from shopproof.compare.report.text import marked_name, percent


def ranking(scores: Scores) -> tuple[Placing, ...]:
    """Equal mean ranks are told apart by failures, then by the mean deviation."""
    ranks, keys = _mean_ranks(scores), {}
    deviations = {name: scores.mean_deviation(name, scores.measure) for name in scores.solvers}
    for solver, deviation in deviations.items():
        failures = sum(cell.troubles.total() / cell.planned for cell in scores.column(solver))
        figures = ranks[solver] or 0, failures, math.inf if deviation is None else deviation
        keys[solver] = [round(figure, 12) for figure in figures]
    placings = []
    for solver in sorted(keys, key=keys.__getitem__):
        cells = scores.column(solver)
        reached = [cell.best_deviation(scores.measure) for cell in cells if cell.baseline]
        placings.append(
            Placing(
                solver,
                rank=1 + sum(key < keys[solver] for key in keys.values()),
                mean_rank=ranks[solver],
                measure=scores.measure.value,
                deviation=deviations[solver],
                at_best_known=sum(each is not None and each <= 0 for each in reached),
                instances=len(reached),
                mean_seconds=average(cell.seconds for cell in cells),
                not_scored=dict(troubles_of(cells)),
                unchecked=solver in scores.unchecked,
            )
        )
    return tuple(placings)


def _mean_ranks(scores: Scores) -> dict[str, float | None]:
    """Solvers that tie on an instance share the mean of their places."""
    ranks: dict[str, list[float]] = {solver: [] for solver in scores.solvers}
    for row, baseline in zip(scores.rows, scores.baselines, strict=True):
        merits = sorted(cell.merit for cell in row.values())
        for solver, cell in row.items() if baseline else ():
            ranks[solver].append(merits.index(cell.merit) + (merits.count(cell.merit) + 1) / 2)
    return {solver: average(each) for solver, each in ranks.items()}


def ranking_table(placings: Sequence[Placing]) -> Table:
    measure = placings[0].measure if placings else ""
    header = ["rank", "solver", "mean rank", f"mean {measure} %", "at best known", "instances"]
    return Table([*header, "mean seconds", "not scored"], list(map(_row, placings)))


def _row(placing: Placing) -> list[Value]:
    return [
        placing.rank,
        marked_name(placing.solver, placing.unchecked),
        placing.mean_rank and round(placing.mean_rank, 2),
        percent(placing.deviation),
        placing.at_best_known,
        placing.instances,
        placing.mean_seconds and round(placing.mean_seconds, 6),
        describe_troubles(Counter(placing.not_scored)),
    ]
