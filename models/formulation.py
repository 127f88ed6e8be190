"""What every formulation declares. No formulation loads an engine until it is built."""

from collections.abc import Callable, Mapping
from typing import ClassVar, NamedTuple, TypeVar

from shopproof.core import InputError, Instance, Objective, Problem, Schedule, Support
from shopproof.models.windows import windows_within

JOB_SHOPS = Support(frozenset({Problem.JOBSHOP}), frozenset(Objective))
FLOW_SHOPS = Support(frozenset({Problem.FLOWSHOP}), frozenset(Objective))
FLEXIBLE_SHOPS = Support(frozenset({Problem.FLEXIBLE}), frozenset(Objective))
AUTO = "auto"  # the first formulation that takes the instance's problem

Operation = tuple[int, int]


class Size(NamedTuple):
    """A model that orders pairs of operations counts those; any other, its coefficients."""

    pairs: int = 0
    terms: int = 0

    def refusal(self, limit: "Size", called: str = "") -> str | None:
        if self.pairs > limit.pairs:
            amount = f"order {self.pairs:,} pairs of operations"
            return f"the model would {amount}; {called or 'max_pairs'} is {limit.pairs:,}"
        if self.terms > limit.terms:
            amount = f"have about {self.terms:,} terms"
            return f"the model would {amount}; {called or 'max_terms'} is {limit.terms:,}"
        return None


class Formulation:
    """A `known` schedule must be valid and without needless idling. It narrows the windows."""

    name: ClassVar[str]
    support: ClassVar[Support] = Support(objectives=frozenset(Objective))

    def __init__(self, instance: Instance, known: Schedule | None) -> None:
        self.instance = instance
        self.jobs = instance.jobs
        self.known = known
        self.windows = windows_within(instance, known)

    @classmethod
    def size(cls, instance: Instance, dispatch_start: bool = False) -> Size:
        """Judged without building anything."""
        raise NotImplementedError

    @classmethod
    def misfit(cls, instance: Instance) -> str | None:
        reason = cls.support.refusal(instance)
        return reason and f"the {cls.name} formulation {reason}"

    def duration(self, operation: Operation) -> int:
        """On its fastest machine, if it has a choice."""
        return self.jobs[operation[0]].durations[operation[1]]

    def end_window(self, operation: Operation) -> tuple[int, int]:
        """Its earliest and latest end, on whichever machine."""
        (j, k), least = operation, self.duration(operation)
        return self.windows.earliest[j][k] + least, self.windows.latest[j][k] + least

    def by_job(self, of: Callable[[Operation], int]) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(of((j, k)) for k in range(len(job))) for j, job in enumerate(self.jobs))

    def dues(self) -> dict[int, int]:
        """Of the jobs whose delay costs something."""
        dues = ((j, self.instance.objective.due(job)) for j, job in enumerate(self.jobs))
        return {j: due for j, due in dues if due is not None and self.jobs[j].weight}


Kind = TypeVar("Kind", bound=type[Formulation])


def require_known(name: str, formulations: Mapping[str, Kind]) -> None:
    if name not in (AUTO, *formulations):
        raise InputError(f"unknown formulation {name!r}: use {', '.join(formulations)} or {AUTO}")


def named(name: str, formulations: Mapping[str, Kind], instance: Instance) -> Kind:
    require_known(name, formulations)
    if name != AUTO:
        return formulations[name]
    return next(kind for kind in formulations.values() if instance.problem in kind.support.problems)


def size_limit(max_pairs: int, max_terms: int) -> Size:
    for name, value in (("max_pairs", max_pairs), ("max_terms", max_terms)):
        if value < 0:
            raise InputError(f"{name} must be at least 0, not {value}")
    return Size(max_pairs, max_terms)
