"""The big-M integer program, solved through python-mip. See docs/reference/models.md."""

from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar

from shopproof.core import Claim, Context, InputError, Instance, Solver
from shopproof.models.formulation import Formulation, named
from shopproof.models.windows import size_refusal

FORMULATIONS = {"disjunctive": Formulation}


@dataclass(frozen=True)
class _Milp(Solver):
    engine: ClassVar[str]  # a module with `new_model` and `optimise`

    dispatch_start: bool = True  # start from a priority rule's schedule, which tightens big-Ms
    max_pairs: int = 50_000
    formulation: str = "disjunctive"

    def __post_init__(self) -> None:
        named(self.formulation, FORMULATIONS)
        if self.max_pairs < 0:
            raise InputError(f"max_pairs must be at least 0, not {self.max_pairs}")

    def refusal(self, instance: Instance) -> str | None:
        return size_refusal(instance, self.max_pairs)

    def prepare(self, instance: Instance) -> None:
        import_module(self.engine)

    def solve(self, instance: Instance, context: Context) -> Claim:
        from shopproof.models.milp.search import search

        return search(instance, context, import_module(self.engine), self.dispatch_start)


@dataclass(frozen=True)
class MilpCbc(_Milp):
    """CBC on the big-M integer program."""

    engine = "shopproof.models.milp.cbc"


@dataclass(frozen=True)
class MilpHighs(_Milp):
    """HiGHS on the big-M integer program."""

    engine = "shopproof.models.milp.highs"
