"""The lines of a report's plots, as data. templates/report.js draws them with Plotly."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from shopproof.compare.judging.results import Run, Trace
from shopproof.compare.report.scores import Cell, Scores

Line: TypeAlias = dict[str, Any]

# Shorter times say more about the clock than about the solver.
_SHORTEST_SECONDS = 0.001
_MAX_POINTS = 300


def quality_profile(scores: Scores) -> list[Line]:
    """The share of runs that end within each gap, in percent."""
    points = {
        solver: [
            (100 * gap, 1 / cell.planned) for cell in cells for gap in cell.gaps[: len(cell.values)]
        ]
        for solver, cells in _columns(scores)
    }
    count = sum(verdict.upper_bound is not None for verdict in scores.study.verdicts)
    return _shares(points, count, start=0, least_end=1)


def performance_profile(scores: Scores) -> list[Line]:
    """Dolan and Moré's profile of the time to reach each instance's best value."""
    points: dict[str, list[tuple[float, float]]] = {solver: [] for solver in scores.solvers}
    for row in scores.rows:
        times = {solver: max(_SHORTEST_SECONDS, c.seconds_to_best) for solver, c in row.items()}
        for solver, time in times.items():
            if math.isfinite(time):
                points[solver].append((time / min(times.values()), 1))
    count = sum(verdict.upper_bound is not None for verdict in scores.study.verdicts)
    return _shares(points, count, start=1, least_end=10)


def solved_over_time(scores: Scores) -> list[Line]:
    """The share of runs that have shown optimality or infeasibility by each time."""
    points = {
        solver: [(time, 1 / cell.planned) for cell in cells for time in cell.closing_seconds]
        for solver, cells in _columns(scores)
    }
    limit = max((each["time_limit"] for each in scores.study.manifest.solvers.values()), default=1)
    return _shares(points, len(scores.rows), start=_SHORTEST_SECONDS, least_end=limit)


def convergence(cells: Iterable[Cell]) -> Iterator[Line]:
    """Both bounds over time, in the user's units, for the best run of each solver."""
    for index, cell in enumerate(cells):
        if run := cell.best_run or cell.bound_run:
            for side, trace in (("upper", run.upper_trace), ("lower", run.lower_trace)):
                if trace:
                    doubted = side == "lower" and bool(run.findings)
                    yield {"solver": index, "side": side, "doubted": doubted} | _steps(run, trace)


def _steps(run: Run, trace: Trace) -> Line:
    points = _thinned([*trace, (max(run.seconds, trace[-1][0]), trace[-1][1])])
    return {
        "x": [max(_SHORTEST_SECONDS, time) for time, _ in points],
        "y": [value / run.objective_scale for _, value in points],
    }


def _columns(scores: Scores) -> Iterator[tuple[str, list[Cell]]]:
    return ((solver, scores.column(solver)) for solver in scores.solvers)


def _shares(
    points: Mapping[str, list[tuple[float, float]]], count: int, start: float, least_end: float
) -> list[Line]:
    """Cumulative curves of (x, weight) points, where each of `count` instances weighs 1."""
    end = max(least_end, 1.1 * max((x for row in points.values() for x, _ in row), default=0))
    lines = []
    for index, row in enumerate(points.values()):
        total, curve = 0.0, {start: 0.0}
        for x, weight in sorted(row):
            total += 100 * weight / count
            curve[max(start, round(x, 4))] = round(total, 3)
        x_values, y_values = zip(*_thinned([*curve.items(), (end, round(total, 3))]), strict=True)
        lines.append({"solver": index, "x": x_values, "y": y_values})
    return lines


def _thinned(points: Sequence[tuple[float, float]]) -> Sequence[tuple[float, float]]:
    """Dropping steps only delays a curve. The last step and the end stay."""
    return [*points[: -2 : math.ceil(len(points) / _MAX_POINTS)], *points[-2:]]
