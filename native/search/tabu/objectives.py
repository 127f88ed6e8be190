"""The engine and the simple bound for each objective."""

from shopproof.core import Instance
from shopproof.native.kernels.shop import Shop
from shopproof.native.search.tabu import engine as makespan
from shopproof.native.search.tabu import tardiness
from shopproof.native.search.tabu.bounds import job_bound, makespan_bound
from shopproof.native.search.tabu.stepping import Engine


def prepare_engine(instance: Instance) -> None:
    (tardiness if instance.objective.is_sum else makespan).prepare()


def new_engine(
    instance: Instance, shop: Shop, seed: int, workers: int, tenure: int = makespan.TENURE
) -> Engine:
    if instance.objective.is_sum:
        return tardiness.TardinessEngine(instance, seed, workers)
    return makespan.TabuEngine(shop, seed, workers, tenure)


def simple_bound(instance: Instance, shop: Shop) -> int:
    return job_bound(instance) if instance.objective.is_sum else makespan_bound(shop)
