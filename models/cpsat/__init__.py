"""The interval model, solved by OR-Tools CP-SAT. See docs/reference/models.md."""

from dataclasses import dataclass
from importlib import import_module

from shopproof.core import Claim, Context, InputError, Instance, Solver
from shopproof.models.formulation import Formulation, named
from shopproof.models.windows import size_refusal

FORMULATIONS = {"interval": Formulation}

# CP-SAT rejects a model whose domain sizes do not add up within 64 bits.
_MAX_DOMAIN_SUM = 2**61


@dataclass(frozen=True)
class CpSat(Solver):
    """OR-Tools CP-SAT on the interval model."""

    tuned: bool = True  # False: CP-SAT's own default settings
    max_pairs: int = 250_000  # flow shops only
    formulation: str = "interval"

    def __post_init__(self) -> None:
        named(self.formulation, FORMULATIONS)
        if self.max_pairs < 0:
            raise InputError(f"max_pairs must be at least 0, not {self.max_pairs}")

    def refusal(self, instance: Instance) -> str | None:
        if instance.operation_count * instance.horizon > _MAX_DOMAIN_SUM:
            return "the start-time domains add up to more than CP-SAT's 64-bit integers hold"
        if instance.problem.is_permutation:
            return size_refusal(instance, self.max_pairs)
        return None

    def prepare(self, instance: Instance) -> None:
        import_module("shopproof.models.cpsat.search")

    def solve(self, instance: Instance, context: Context) -> Claim:
        from shopproof.models.cpsat.search import search

        return search(instance, context, self.tuned)
