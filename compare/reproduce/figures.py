"""Figures from runs, any of which may have been lost."""

import math
from collections.abc import Iterable

from shopproof.compare.judging.results import Run, Verdict


def value(run: Run, by_seconds: float = math.inf) -> float:
    """The checked objective, as it stood after that long; infinite without a schedule."""
    if run.objective is not None and run.seconds <= by_seconds:
        return run.objective
    return min((found for at, found in run.upper_trace if at <= by_seconds), default=math.inf)


def mean(values: Iterable[float], digits: int = 2) -> float | None:
    """Rounded; None if there is no value or one is missing."""
    listed = list(values)
    return shown(sum(listed) / len(listed), digits) if listed else None


def shown(number: float, digits: int = 2) -> float | None:
    return round(number, digits or None) if math.isfinite(number) else None


def reference(verdict: Verdict) -> str:
    """The optimum or the gap, with the evidence for its lower end."""
    lower, upper = verdict.lower_bound, verdict.upper_bound
    text = (
        f"{upper} {verdict.evidence}"
        if lower == upper
        else f"{lower} {verdict.evidence} to {upper}"
    )
    weaker = verdict.proved_bound not in (None, lower)
    return f"{text} ({verdict.proved_bound} proved)" if weaker else text
