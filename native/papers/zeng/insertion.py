"""INSA: insert the operations one by one, each where the longest path through it is shortest."""

import numpy as np

from shopproof.core import Context
from shopproof.core.jit import Array, inlined, integers, kernel
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.kernels.slices import slices
from shopproof.native.papers.zeng.selection import (
    Selection,
    empty_selection,
    end_of,
    evaluate,
    join,
    path_from,
)


def insa(shop: Shop, context: Context, noise: Array | int = 1) -> Selection | None:
    """Complete machine orders with their heads, or None if time runs out first.

    `noise` scales the durations by which the operations are sorted for insertion.
    """
    selection, pending = empty_selection(shop), _insertion_order(shop, shop.duration * noise)
    machine_first = integers(len(shop.machine_begin) - 1, NONE)
    evaluate(shop, selection)
    for steps in slices(context):
        insert_all(shop, selection, machine_first, pending[:steps])
        pending = pending[steps:]
        if not len(pending):
            return selection
    return None


def _insertion_order(shop: Shop, length: Array) -> Array:
    """The longest job first, then the other operations from the longest down."""
    longest_job = np.bincount(shop.job, length, minlength=1).argmax()
    return np.lexsort((-length, shop.job != longest_job))


@kernel
def insert_all(shop: Shop, selection: Selection, machine_first: Array, operations: Array) -> None:
    for operation in operations:
        machine = shop.machine[operation]
        before, after = _best_place(shop, selection, machine_first[machine], operation)
        join(selection, before, operation)
        join(selection, operation, after)
        if before == NONE:
            machine_first[machine] = operation
        evaluate(shop, selection)


@inlined
def _best_place(shop: Shop, selection: Selection, first: int, operation: int) -> tuple[int, int]:
    """The neighbours between which the operation goes.

    Places that could close a cycle are passed over. None of them is shorter than the best of
    the rest, since stepping past a neighbour that `_may_lead_to` the operation costs nothing.
    """
    head, tail = selection.head[operation], selection.tail[operation]
    best, shortest = (NONE, first), NEVER
    before, after = NONE, first
    while True:
        must_follow = after != NONE and _may_lead_to(shop, selection, after, operation)
        length = max(head, end_of(shop, selection, before)) + max(
            tail, path_from(shop, selection, after)
        )
        if length < shortest and not must_follow:
            best, shortest = (before, after), length
        if after == NONE or _may_lead_to(shop, selection, operation, after):
            return best
        before, after = after, selection.machine_successor[after]


@inlined
def _may_lead_to(shop: Shop, selection: Selection, one: int, other: int) -> bool:
    """What heads and tails must satisfy if a path leads from one operation to the other."""
    return (
        end_of(shop, selection, one) <= selection.head[other]
        and path_from(shop, selection, other) <= selection.tail[one]
    )
