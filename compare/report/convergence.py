"""The solvers' bounds over time on one instance, across their seeds."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from shopproof.compare.judging.results import Run
from shopproof.compare.report.plots import SHORTEST_SECONDS, Line, thinned
from shopproof.compare.report.scores import Cell

_Trace = Sequence[tuple[float, float]]


def convergence(cells: Iterable[Cell]) -> Iterator[Line]:
    """In the user's units. `y` is the median, and `band` has the times, least and greatest.

    Results without times are one level, with no `x`.
    """
    for index, cell in enumerate(cells):
        scale = cell.verdict.instance.objective_scale
        end = max((run.seconds for run in cell.runs), default=0)
        if uppers := [trace for run in cell.runs if (trace := _upper_trace(run))]:
            yield {"solver": index, "side": "upper"} | _across(uppers, end, math.inf, scale)
        elif cell.values:
            level = sorted(cell.values)[len(cell.values) // 2] / scale
            yield {"solver": index, "side": "upper", "x": [], "y": [level]}
        if lowers := [run.lower_trace for run in cell.runs if run.lower_trace]:
            doubted = any(run.findings or run.convention for run in cell.runs)
            line = {"solver": index, "side": "lower", "doubted": doubted}
            yield line | _across(lowers, end, -math.inf, scale)


def _upper_trace(run: Run) -> _Trace:
    if run.unchecked_objective is not None and run.timed and not run.findings:
        return [(run.seconds, run.unchecked_objective)]
    return run.upper_trace


def _across(traces: Sequence[_Trace], end: float, before: float, scale: int) -> Line:
    """`before` is a run's value until its trace begins. Of two medians the worse is taken."""
    moments = sorted({time for trace in traces for time, _ in trace})
    medians, band = [], []
    for moment in thinned([*moments, max(end, moments[-1])]):
        places = (bisect_right(trace, (moment, math.inf)) for trace in traces)
        values = [t[k - 1][1] / scale if k else before for t, k in zip(traces, places, strict=True)]
        values.sort(reverse=before < 0)
        time = max(SHORTEST_SECONDS, moment)
        if math.isfinite(median := values[len(values) // 2]):
            medians.append((time, median))
        if len(values) > 1 and math.isfinite(values[-1]):
            band.append((time, min(values), max(values)))
    times, levels = zip(*medians, strict=True)
    return {"x": times, "y": levels, "band": list(zip(*band, strict=True))}
