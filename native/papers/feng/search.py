"""Depth-first search of the Giffler-Thompson tree, the child with the lowest bound first."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers, kernel, record
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.feng.partial import (
    Partial,
    append,
    bound_after,
    earliest_start,
    retract,
)
from shopproof.native.papers.feng.windows import Windows, is_consistent

REMEMBERED_LEAVES = 500


class Tree(NamedTuple):
    """The path to the current node, and the stack of open nodes that the paper calls INFOR."""

    path: Array
    open_operation: Array
    open_depth: Array
    open_bound: Array
    rivals: Array  # the operations that wait for the branching machine
    best_start: Array
    leaves: Array  # a ring of the latest: the backtracks before each, and its makespan
    state: Array


def new_tree(shop: Shop, bound: int, makespan: int) -> Tree:
    """A tree whose only open node is the root, which looks for less than `makespan`."""
    capacity = stack_capacity(np.diff(shop.machine_begin), len(shop.release))
    state = record(
        depth=int,
        open=int,
        makespan=int,
        descending=bool,
        nodes=int,
        leaves=int,
        backtracks=int,
        backtracks_to_best=int,
    )
    state["open"], state["makespan"], state["descending"] = 1, makespan, True
    tree = Tree(
        path=integers(len(shop.job)),
        open_operation=integers(capacity),
        open_depth=integers(capacity),
        open_bound=integers(capacity),
        rivals=integers(len(shop.release)),
        best_start=integers(len(shop.job)),
        leaves=integers((REMEMBERED_LEAVES, 2)),
        state=state,
    )
    tree.open_operation[0], tree.open_bound[0] = NONE, bound
    return tree


def latest_leaves(tree: Tree) -> list[list[int]]:
    """[backtracks, makespan] at each new best schedule, the oldest first."""
    count = int(tree.state[0]["leaves"])
    kept = np.arange(max(0, count - REMEMBERED_LEAVES), count)
    return tree.leaves[kept % REMEMBERED_LEAVES].tolist()


def stack_capacity(operations_per_machine: Array, jobs: int) -> int:
    """A node has no more children than there are jobs, or operations on its machine."""
    return 1 + int((operations_per_machine * np.minimum(operations_per_machine, jobs)).sum())


@kernel
def search(
    shop: Shop,
    partial: Partial,
    windows: Windows,
    tree: Tree,
    propagates: bool,
    max_backtracks: int,
    steps: int,
) -> bool:
    """Take up to `steps` open nodes. True when none is left or the backtracks are spent."""
    state = tree.state[0]
    for _ in range(steps):
        if state.open == 0 or (state.backtracks >= max_backtracks and not state.descending):
            return True
        state.open -= 1
        bound, descending = tree.open_bound[state.open], state.descending
        state.descending = False
        if bound >= state.makespan or not _enter(shop, partial, tree, state.open):
            continue
        if propagates and not is_consistent(shop, partial, windows, state.makespan - 1):
            continue
        state.nodes += 1
        state.backtracks += not descending
        if state.depth == len(shop.job):
            _keep_leaf(partial, tree, bound)
        else:
            _branch(shop, partial, tree, bound)
            state.descending = True
    return state.open == 0


@inlined
def _enter(shop: Shop, partial: Partial, tree: Tree, node: int) -> bool:
    """Move to an open node. False if its job can no longer meet its deadline."""
    state, operation = tree.state[0], tree.open_operation[node]
    if operation == NONE:
        return True
    while state.depth > tree.open_depth[node]:
        state.depth -= 1
        retract(shop, partial, tree.path[state.depth])
    append(shop, partial, operation)
    tree.path[state.depth] = operation
    state.depth += 1
    end = partial.start[operation] + partial.job_work[operation]
    return end <= shop.deadline[shop.job[operation]]


@inlined
def _keep_leaf(partial: Partial, tree: Tree, makespan: int) -> None:
    state = tree.state[0]
    state.makespan, state.backtracks_to_best = makespan, state.backtracks
    slot = state.leaves % REMEMBERED_LEAVES
    tree.leaves[slot, 0], tree.leaves[slot, 1] = state.backtracks, makespan
    state.leaves += 1
    for operation in range(len(partial.start)):
        tree.best_start[operation] = partial.start[operation]


@inlined
def _branch(shop: Shop, partial: Partial, tree: Tree, bound: int) -> None:
    """Open a child for each operation that can start on M* before the earliest end."""
    earliest_end, machine = NEVER, NONE
    for operation in partial.next_operation:
        if operation != NONE:
            end = earliest_start(shop, partial, operation) + shop.duration[operation]
            if end < earliest_end:
                earliest_end, machine = end, shop.machine[operation]
    count = most_work = second_most_work = 0
    for operation in partial.next_operation:
        if operation != NONE and shop.machine[operation] == machine:
            tree.rivals[count] = operation
            count += 1
            work = partial.job_work[operation]
            second_most_work = max(second_most_work, min(most_work, work))
            most_work = max(most_work, work)
    first_child = tree.state[0].open
    for index in range(count):
        operation = tree.rivals[index]
        if earliest_start(shop, partial, operation) < earliest_end:
            work = second_most_work if partial.job_work[operation] == most_work else most_work
            child_bound = max(bound, bound_after(shop, partial, operation, work))
            _open_child(tree, first_child, operation, child_bound)


@inlined
def _open_child(tree: Tree, first_child: int, operation: int, bound: int) -> None:
    """Keep the children sorted so that the lowest bound, then the lowest job, is on top."""
    state = tree.state[0]
    slot = state.open
    tree.open_depth[slot] = state.depth
    state.open += 1
    while slot > first_child and tree.open_bound[slot - 1] <= bound:
        tree.open_operation[slot] = tree.open_operation[slot - 1]
        tree.open_bound[slot] = tree.open_bound[slot - 1]
        slot -= 1
    tree.open_operation[slot], tree.open_bound[slot] = operation, bound
