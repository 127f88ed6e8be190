"""Integer programs, solved through python-mip. See docs/reference/models.md."""

from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar

from shopproof.core import Claim, Context, Instance, Solver
from shopproof.core.solver import EVERYTHING
from shopproof.models.formulation import AUTO, named, require_known, size_limit
from shopproof.models.milp.assignment import Assignment
from shopproof.models.milp.coarse import coarsen
from shopproof.models.milp.disjunctive import Disjunctive
from shopproof.models.milp.position import Position
from shopproof.models.milp.program import Program
from shopproof.models.milp.rank import Rank
from shopproof.models.milp.time_indexed import TimeIndexed
from shopproof.models.milp.yang_wang import YangWang

FORMULATIONS: dict[str, type[Program]] = {
    kind.name: kind for kind in (Disjunctive, YangWang, TimeIndexed, Rank, Position, Assignment)
}


@dataclass(frozen=True)
class _Milp(Solver):
    support = EVERYTHING
    engine: ClassVar[str]  # a module like `cbc`

    dispatch_start: bool = True  # start from a priority rule's schedule, which tightens big-Ms
    max_pairs: int = 50_000
    formulation: str = AUTO
    max_terms: int = 500_000

    def __post_init__(self) -> None:
        require_known(self.formulation, FORMULATIONS)
        size_limit(self.max_pairs, self.max_terms)

    def refusal(self, instance: Instance) -> str | None:
        kind = named(self.formulation, FORMULATIONS, instance)
        limit = size_limit(self.max_pairs, self.max_terms)
        if misfit := kind.misfit(instance):
            return misfit
        return kind.size(coarsen(instance).instance, self.dispatch_start).refusal(limit)

    def prepare(self, instance: Instance) -> None:
        import_module(self.engine)
        import_module("shopproof.models.milp.search")

    def solve(self, instance: Instance, context: Context) -> Claim:
        from shopproof.models.milp.search import search

        kind = named(self.formulation, FORMULATIONS, instance)
        return search(instance, context, import_module(self.engine), kind, self.dispatch_start)


@dataclass(frozen=True)
class MilpCbc(_Milp):
    """CBC on one of the integer programs."""

    engine = "shopproof.models.milp.cbc"

    max_terms: int = 100_000  # on larger programs, CBC is slow to notice its time limit


@dataclass(frozen=True)
class MilpHighs(_Milp):
    """HiGHS on one of the integer programs."""

    engine = "shopproof.models.milp.highs"
