"""The priority rules, and the passes that improve on them."""

from collections.abc import Iterator

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, Shop
from shopproof.native.search.dispatch.nondelay import dispatch


def work_before(shop: Shop) -> Array:
    """Per operation, the work of its job that precedes it."""
    total = np.concatenate(([0], np.cumsum(shop.duration)))
    return total[:-1] - total[shop.job_begin[shop.job]]


def work_after(shop: Shop) -> Array:
    """Per operation, the work of its job that follows it."""
    total = np.concatenate(([0], np.cumsum(shop.duration)))
    return total[shop.job_begin[shop.job + 1]] - total[1:]


def random_urgency(shop: Shop, delivery: Array, rng: np.random.Generator) -> Array:
    """Most work remaining, blurred so much that two schedules have little in common."""
    return work_after(shop) * rng.random(len(shop.job)) + delivery[shop.job]


def improving_schedules(shop: Shop, delivery: Array) -> Iterator[Array]:
    """Most work remaining, then forward-backward passes without end.

    Each pass is in a hurry for what the one before, running the other way, started late.
    """
    urgency = work_after(shop) + delivery[shop.job]
    while True:
        starts = dispatch(shop, urgency, shop.release)
        yield starts
        urgency = dispatch(shop, starts, delivery, backward=True)


def tardiness_urgencies(shop: Shop, due: Array, weight: Array) -> Iterator[Array]:
    """Rules for loose due dates, for tight ones, for both, and for hard deadlines."""
    after = work_after(shop)
    remaining, weights = after + shop.duration, weight[shop.job] * (due < NEVER)[shop.job]
    wanted = np.minimum(due, shop.deadline)[shop.job]
    total = remaining + work_before(shop)
    yield from (
        after - wanted,
        weights / remaining,
        weights / total,
        weights / shop.duration,
        weights / np.maximum(wanted - after, shop.duration),
        after - shop.deadline[shop.job],
    )
