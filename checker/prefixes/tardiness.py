"""Rule 5: the tardiness bound of a child."""

from shopproof.checker.prefixes.state import Scratch, Shop
from shopproof.core.jit import Array, checked_routine


@checked_routine
def price_set(shop: Shop, jobs: Array, shares: Array, work: Scratch) -> None:
    """The terms that all states of a set have in common."""
    stages = len(work.load)
    for stage in range(stages):
        work.price[stage] = 0
    for k, job in enumerate(jobs):
        weight = shop.weight[job]
        work.own[k], work.pairs[k], work.spare[k] = 0, 0, weight * shop.scale
        for stage in range(stages):
            to_go = shop.duration[job, stage] + shop.after[job, stage]
            price = weight * shares[k, stage]
            work.price[stage] += price
            work.spare[k] -= price
            work.own[k] += price * (to_go - shop.due[job])
        for other in range(k if work.spare[k] < weight * shop.scale else 0):
            waits = delays = 0
            for stage in range(stages):
                waits += shares[k, stage] * shop.duration[jobs[other], stage]
                delays += shares[other, stage] * shop.duration[job, stage]
            pair = min(weight * waits, shop.weight[jobs[other]] * delays)
            work.own[k] += pair
            work.pairs[other] += pair


@checked_routine
def _alone(shop: Shop, job: int, k: int, work: Scratch) -> int:
    return work.own[k] + work.spare[k] * max(0, work.first[k, len(work.load)] - shop.due[job])


@checked_routine
def all_terms(shop: Shop, jobs: Array, work: Scratch) -> int:
    total = 0
    for k, job in enumerate(jobs):
        total += _alone(shop, job, k, work)
    return total


@checked_routine
def tardiness_bound(shop: Shop, job: int, k: int, shares: Array, terms: int, work: Scratch) -> int:
    rest = terms - _alone(shop, job, k, work) - work.pairs[k]
    for stage in range(len(shares)):
        rest += (work.price[stage] - shop.weight[job] * shares[stage]) * work.first[k, 1 + stage]
    return work.first[k, 0] + (max(0, rest) + shop.scale - 1) // shop.scale
