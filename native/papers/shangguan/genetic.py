"""The genetic algorithm that the paper compares with: PMX crossover and shift mutation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shopproof.core import Claim, Context, InputError, Instance
from shopproof.core.jit import Array, inlined, integers, kernel, precompile
from shopproof.native.kernels import permutation
from shopproof.native.kernels.permutation import FlowShop, copy, evaluate, move, order_cost
from shopproof.native.kernels.rng import new_rng, random_below, random_unit
from shopproof.native.papers.shangguan.scope import TardinessSearch
from shopproof.native.parameters import require_at_least


class Population(NamedTuple):
    orders: Array
    cost: Array
    offspring: Array
    wheel: Array  # cumulative fitness
    place: Array  # scratch: each job's position in a child
    free: Array
    ends: Array


@dataclass(frozen=True)
class Ga(TardinessSearch):
    """Runs `generations` generations, and then more until `seconds` have passed.

    For the paper's comparison, set `seconds` to the `search_seconds` of an IRCS run.
    """

    population: int = 100
    crossover: float = 0.8
    mutation: float = 0.1
    generations: int = 400
    seconds: float = 0.0

    def __post_init__(self) -> None:
        require_at_least(self, population=2, generations=0, seconds=0)
        for name, chance in (("crossover", self.crossover), ("mutation", self.mutation)):
            if not 0 <= chance <= 1:
                raise InputError(f"{name} is a probability from 0 to 1, not {chance}")

    def prepare(self, instance: Instance) -> None:
        shop = permutation.example_shop()
        permutation.prepare_evaluation()
        precompile(_breed, shop, _random_population(shop, 2, 0), 0.0, 0.0, new_rng(0))

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop, seed = permutation.flatten(instance), context.budget.seed
        population, rng = _random_population(shop, self.population, seed), new_rng(seed)
        generations = 0
        while True:
            best = population.cost.argmin()
            if context.improves(population.cost[best]):
                permutation.report_order(shop, population.orders[best], context)
            enough = generations >= self.generations and context.elapsed() >= self.seconds
            if enough or context.expired() or context.objective == 0:
                return context.claim(generations=generations, search_seconds=context.elapsed())
            _breed(shop, population, float(self.crossover), float(self.mutation), rng)
            generations += 1


def _random_population(shop: FlowShop, size: int, seed: int) -> Population:
    jobs, stages = shop.duration.shape
    rng = np.random.default_rng(seed)
    orders = np.array([rng.permutation(jobs) for _ in range(size)])
    cost = np.array([evaluate(shop, order)[0] for order in orders], np.int64)
    scratch = integers(jobs), integers(stages), integers(jobs)
    return Population(orders, cost, orders.copy(), np.zeros(size), *scratch)


@kernel
def _breed(
    shop: FlowShop, population: Population, crossover: float, mutation: float, rng: Array
) -> None:
    """Replace the population by its best member and children of parents drawn by roulette."""
    orders, cost, offspring = population.orders, population.cost, population.offspring
    size, jobs = orders.shape
    copy(orders[_fill_wheel(cost, population.wheel)], offspring[0])
    for member in range(1, size):
        child = offspring[member]
        copy(orders[_spin(population.wheel, rng)], child)
        if random_unit(rng) < crossover:
            _pmx(child, orders[_spin(population.wheel, rng)], population.place, rng)
        if random_unit(rng) < mutation:
            move(child, random_below(rng, jobs), random_below(rng, jobs))
    for member in range(size):
        copy(offspring[member], orders[member])
        cost[member] = order_cost(shop, orders[member], population.free, population.ends)


@inlined
def _fill_wheel(cost: Array, wheel: Array) -> int:
    """Fitness is one more than the lead over the worst member. Returns the best member."""
    best = worst = 0
    for member in range(len(cost)):
        best = member if cost[member] < cost[best] else best
        worst = member if cost[member] > cost[worst] else worst
    total = 0.0
    for member in range(len(cost)):
        total += cost[worst] - cost[member] + 1
        wheel[member] = total
    return best


@inlined
def _spin(wheel: Array, rng: Array) -> int:
    mark = random_unit(rng) * wheel[-1]
    low, high = 0, len(wheel) - 1
    while low < high:
        middle = (low + high) // 2
        if wheel[middle] > mark:
            high = middle
        else:
            low = middle + 1
    return low


@inlined
def _pmx(child: Array, donor: Array, place: Array, rng: Array) -> None:
    """Give the child the donor's jobs between two random cuts, by swaps."""
    for position in range(len(child)):
        place[child[position]] = position
    one, other = random_below(rng, len(child)), random_below(rng, len(child))
    for position in range(min(one, other), max(one, other) + 1):
        wanted, displaced = donor[position], child[position]
        source = place[wanted]
        child[position], child[source] = wanted, displaced
        place[wanted], place[displaced] = position, source
