"""Machine orders that may be incomplete, and the longest paths they imply."""

from typing import NamedTuple

from shopproof.core.jit import Array, inlined, integers, kernel
from shopproof.native.kernels.shop import NONE, Shop

CYCLE = -1


class Selection(NamedTuple):
    """An operation that is not yet ordered has no neighbour on its machine."""

    machine_predecessor: Array
    machine_successor: Array
    order: Array  # topological
    waiting: Array  # while sorting: the predecessors not yet in `order`
    head: Array  # the earliest start
    tail: Array  # the longest path after the operation's end


def empty_selection(shop: Shop) -> Selection:
    size = len(shop.job)
    return Selection(
        integers(size, NONE), integers(size, NONE), *(integers(size) for _ in range(4))
    )


@kernel
def evaluate(shop: Shop, selection: Selection) -> int:
    """Compute heads and tails. Returns the longest path, or CYCLE."""
    if not sort_topologically(shop, selection):
        return CYCLE
    longest = 0
    for operation in selection.order:
        head = max(
            job_head(shop, selection, operation),
            end_of(shop, selection, selection.machine_predecessor[operation]),
        )
        selection.head[operation] = head
        longest = max(longest, head + shop.duration[operation])
    for place in range(len(selection.order) - 1, -1, -1):
        operation = selection.order[place]
        selection.tail[operation] = max(
            path_from(shop, selection, shop.job_successor[operation]),
            path_from(shop, selection, selection.machine_successor[operation]),
        )
    return longest


@inlined
def sort_topologically(shop: Shop, selection: Selection) -> bool:
    """Fill `order`; false if the machine orders close a cycle."""
    order, waiting, count = selection.order, selection.waiting, 0
    for operation in range(len(order)):
        waiting[operation] = int(shop.job_predecessor[operation] != NONE) + int(
            selection.machine_predecessor[operation] != NONE
        )
        if waiting[operation] == 0:
            order[count] = operation
            count += 1
    for place in range(len(order)):
        if place == count:
            return False
        operation = order[place]
        for successor in (shop.job_successor[operation], selection.machine_successor[operation]):
            if successor != NONE:
                waiting[successor] -= 1
                order[count] = successor
                count += waiting[successor] == 0
    return True


@inlined
def job_head(shop: Shop, selection: Selection, operation: int) -> int:
    """The earliest start that the operation's job allows."""
    before = shop.job_predecessor[operation]
    return shop.release[shop.job[operation]] if before == NONE else end_of(shop, selection, before)


@inlined
def end_of(shop: Shop, selection: Selection, operation: int) -> int:
    return 0 if operation == NONE else selection.head[operation] + shop.duration[operation]


@inlined
def path_from(shop: Shop, selection: Selection, operation: int) -> int:
    return 0 if operation == NONE else selection.tail[operation] + shop.duration[operation]


@inlined
def join(selection: Selection, before: int, after: int) -> None:
    if before != NONE:
        selection.machine_successor[before] = after
    if after != NONE:
        selection.machine_predecessor[after] = before


@inlined
def chain(selection: Selection, sequence: Array, count: int) -> None:
    """Make the first `count` operations of `sequence` the order of their machine."""
    before = NONE
    for index in range(count):
        join(selection, before, sequence[index])
        before = sequence[index]
    join(selection, before, NONE)
