"""The figures of runs that solved a model: its size, its relaxation, and how soon it closed."""

import math
from collections.abc import Iterable

from shopproof.compare.judging.results import Run, Verdict
from shopproof.compare.report.table import Table, Value
from shopproof.compare.report.text import user_mean, user_value
from shopproof.core import Status

_KEYS = ("variables", "constraints", "build_seconds", "relaxation_bound")


def models_table(verdicts: Iterable[Verdict]) -> Table:
    header = ["instance", "solver", "seed", "variables", "constraints", "build seconds"]
    header += ["relaxation bound", "objective", "seconds to best", "seconds to proof"]
    rows = [
        _row(verdict, run)
        for verdict in verdicts
        for run in verdict.runs
        if any(_stat(run, key) is not None for key in _KEYS)
    ]
    return Table([*header, "certified optimum"], rows)


def _row(verdict: Verdict, run: Run) -> list[Value]:
    instance = verdict.instance
    variables, constraints, building, relaxation = (_stat(run, key) for key in _KEYS)
    return [
        run.instance,
        run.solver,
        run.seed,
        variables,
        constraints,
        building and round(building, 6),
        user_mean(instance, relaxation),
        user_value(instance, run.objective),
        run.upper_trace[-1][0] if run.upper_trace else None,
        _seconds_to_proof(run),
        _certified(verdict),
    ]


def _stat(run: Run, key: str) -> int | float | None:
    """A user's solver may put anything under these keys."""
    value = run.stats.get(key)
    is_number = type(value) is int or (isinstance(value, float) and math.isfinite(value))
    return value if is_number else None


def _seconds_to_proof(run: Run) -> float | None:
    """Until the run's own bounds met, unless its claim is refuted."""
    if run.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return None
    if run.objective is None or not run.upper_trace:
        return run.seconds
    met = next((time for time, bound in run.lower_trace if bound >= run.objective), run.seconds)
    return max(met, run.upper_trace[-1][0])


def _certified(verdict: Verdict) -> Value:
    lower, upper = (
        user_value(verdict.instance, each) for each in (verdict.proved_bound, verdict.upper_bound)
    )
    if verdict.is_proved:
        return "infeasible" if upper is None else upper
    return f"at least {lower}" if upper is None else f"{lower} to {upper}"
