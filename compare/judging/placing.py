"""A solver's line in the ranking. docs/reference/reports.md defines the figures."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Placing:
    """`deviation` is the mean of `measure`, "RPD" or "RDI", as a share, over the scored runs.

    `not_scored` counts the other runs by cause. `unchecked` marks values without schedules.
    """

    solver: str
    rank: int
    mean_rank: float | None
    measure: str
    deviation: float | None
    at_best_known: int
    instances: int
    mean_seconds: float | None
    not_scored: Mapping[str, int]
    unchecked: bool
