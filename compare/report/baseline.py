"""What the values on one instance are measured against. No lower bound enters a measure."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Self

from shopproof.compare.judging.results import Verdict


class Measure(StrEnum):
    RPD = "RPD"  # relative percentage deviation
    RDI = "RDI"  # relative deviation index, which needs no best value above 0


@dataclass(frozen=True)
class Baseline:
    """The best known `value`, and the `span` from the least to the greatest of it and all runs."""

    value: int
    source: str
    span: Fraction

    @classmethod
    def of(cls, verdict: Verdict, values: Iterable[int | float]) -> Self | None:
        """None where no schedule is known, as such an instance tells no solver from another."""
        best, source = verdict.upper_bound, "this study"
        if best is None:
            return None
        if verdict.is_proved:
            source = "proved optimum"
        elif (published := verdict.published) and published[1] <= best:
            best, source = published[1], "published"
        spread = [best, *values]
        return cls(best, source, Fraction(max(spread)) - Fraction(min(spread)))

    def deviation(self, value: Fraction, measure: Measure) -> Fraction | None:
        if measure is Measure.RDI:
            return (value - self.value) / (self.span or 1)
        return (value - self.value) / self.value if self.value else None
