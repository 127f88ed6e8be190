"""How each solver did on each instance, counted so that a failure never helps it."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from statistics import fmean

from shopproof.compare.judging.claims import INFEASIBLE
from shopproof.compare.judging.results import Evidence, Outcome, Run, Verdict, unscale
from shopproof.compare.study.reading import Study
from shopproof.core import Status


def is_clean(run: Run) -> bool:
    return run.outcome is Outcome.FINISHED and not run.findings


def trouble(run: Run) -> str | None:
    """Why the run earns no score, in a word or two."""
    if run.findings:
        return "with a finding"
    if run.outcome is not Outcome.FINISHED:
        return run.outcome.value
    return "without a schedule" if run.status is Status.UNKNOWN else None


@dataclass(frozen=True)
class Cell:
    """One solver's runs on one instance. `planned` also counts those not made yet."""

    verdict: Verdict
    solver: str
    planned: int
    runs: tuple[Run, ...]

    @cached_property
    def values(self) -> list[int]:
        """Of the runs that earn a score."""
        return [run.objective for run in self.runs if is_clean(run) and run.objective is not None]

    @cached_property
    def best_run(self) -> Run | None:
        """The one with the best checked schedule, however the run ended."""
        found = (run for run in self.runs if run.objective is not None)
        return min(found, key=lambda run: (run.objective, not is_clean(run)), default=None)

    @property
    def best(self) -> int | None:
        return self.best_run.objective if self.best_run else None

    @property
    def mean(self) -> float | None:
        """In the user's units. There is none unless every run earns a score."""
        if len(self.values) < self.planned:
            return None
        # Two decimals more than the values have.
        hundredths = round(Fraction(100 * sum(self.values), self.planned))
        return unscale(hundredths, 100 * self.verdict.instance.objective_scale)

    @cached_property
    def gaps(self) -> list[float]:
        """Per planned run, to the verdict's lower bound; 1 for a run without a score.

        Empty where nobody has a schedule, as such an instance tells no solver from another.
        """
        if self.verdict.upper_bound is None:
            return []
        bound = self.verdict.lower_bound or 0
        gaps = [(value - bound) / max(value, 1) for value in self.values]
        return gaps + [1.0] * (self.planned - len(gaps))

    @property
    def gap(self) -> float | None:
        return fmean(self.gaps) if self.gaps else None

    @property
    def deviation(self) -> float | None:
        """Of the mean from the study's best value, as a share of that value."""
        best = self.verdict.upper_bound
        if not best or len(self.values) < self.planned:
            return None
        return (sum(self.values) - best * self.planned) / (best * self.planned)

    @cached_property
    def bound_run(self) -> Run | None:
        """The one with the highest bound that stands."""

        def strength(run: Run) -> tuple[float, bool]:
            level = INFEASIBLE if run.lower_bound is None else run.lower_bound
            return level, run.evidence is Evidence.PROVED

        return max((run for run in self._credible if run.evidence), key=strength, default=None)

    @cached_property
    def closing_seconds(self) -> list[float]:
        """Of the runs that settled the instance by themselves."""
        closed = (Status.OPTIMAL, Status.INFEASIBLE)
        return [run.seconds for run in self._credible if is_clean(run) and run.status in closed]

    @cached_property
    def seconds_to_best(self) -> float:
        """The median time to reach the study's best value; infinite if most runs never do."""
        target = self.verdict.upper_bound
        reached = [run for run in self.runs if is_clean(run) and run.objective == target]
        times = sorted(run.upper_trace[-1][0] for run in reached if run.upper_trace)
        return times[self.planned // 2] if len(times) > self.planned // 2 else math.inf

    @cached_property
    def troubles(self) -> Counter[str]:
        counts = Counter(filter(None, map(trouble, self.runs)))
        return counts + Counter(missing=self.planned - len(self.runs))

    @property
    def remark(self) -> str:
        return describe_troubles(self.troubles)

    @property
    def _credible(self) -> list[Run]:
        """As in the verdict, one finding costs a solver its word on the instance."""
        faulty = any(run.findings for run in self.runs)
        return [run for run in self.runs if not faulty or run.evidence is Evidence.PROVED]


def describe_troubles(troubles: Counter[str]) -> str:
    return ", ".join(f"{count} {word}" for word, count in troubles.items())


class Scores:
    """`rows[i][solver]` is the cell of the i-th verdict, for every solver of the study.

    Where a solver was never run on an instance, one run counts as missing.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.solvers = list(study.manifest.solvers)
        self.rows = [self._row(verdict) for verdict in study.verdicts]

    def column(self, solver: str) -> list[Cell]:
        return [row[solver] for row in self.rows]

    def _row(self, verdict: Verdict) -> dict[str, Cell]:
        plan, runs = self.study.manifest.plan[verdict.instance.name], defaultdict(list)
        for run in verdict.runs:
            runs[run.solver].append(run)
        return {
            solver: Cell(verdict, solver, len(plan.get(solver, ())) or 1, tuple(runs[solver]))
            for solver in self.solvers
        }
