"""The certifying solver for flexible shops: the job shop's portfolio, with choices and loads."""

from functools import cache

from shopproof.core import Claim, Context, Instance
from shopproof.native.kernels.shop import flatten
from shopproof.native.prover.flexible.formulation import FlexibleFormulation
from shopproof.native.prover.flexible.instant import instant_proof
from shopproof.native.prover.jobshop.portfolio import Portfolio
from shopproof.native.prover.learning.refutation import Refutation
from shopproof.native.search.tabu.objectives import prepare_engine


def prepare(instance: Instance) -> None:
    prepare_engine(instance)
    prepare_search()


def solve(instance: Instance, context: Context) -> Claim:
    formulation = FlexibleFormulation(instance, flatten(instance))
    return Portfolio(formulation, instant_proof(formulation), context).claim()


@cache
def prepare_search() -> None:
    instance = Instance.from_options([[{0: 2, 1: 2}]] * 3)
    formulation = FlexibleFormulation(instance, flatten(instance))
    instant_proof(formulation).certificate(instance, None)
    refutation = Refutation(formulation, 3)
    refutation.step()
    refutation.finished_proof()()
