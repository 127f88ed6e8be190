"""Ordering one machine whose operations have heads and tails: by a rule, and exactly."""

from shopproof.core.jit import Array, inlined, kernel, record
from shopproof.native.kernels.shop import NEVER, NONE, Shop

MAX_NODES = 300


def new_branches() -> Array:
    """Each forces an operation after a set by raising its head, then before it by its tail."""
    branch = record(operation=int, head=int, tail=int, raised_tail=int, bound=int, second=bool)
    return branch.repeat(MAX_NODES)


@inlined
def dispatch(shop: Shop, head: Array, tail: Array, sequence: Array) -> int:
    """Sort by earliest start, longest tail, shortest duration and lowest job.

    Returns the makespan that heads and tails give this order.
    """
    count, time, makespan = len(sequence), 0, 0
    for place in range(count):
        best, priority = place, (NEVER, 0, 0, 0)
        for index in range(place, count):
            operation = sequence[index]
            key = (
                max(time, head[operation]),
                -tail[operation],
                shop.duration[operation],
                operation,
            )
            if key < priority:
                best, priority = index, key
        sequence[place], sequence[best] = sequence[best], sequence[place]
        time = priority[0] + priority[2]
        makespan = max(makespan, time - priority[1])
    return makespan


@kernel
def carlier(
    shop: Shop, head: Array, tail: Array, best: Array, trial: Array, branches: Array
) -> int:
    """Carlier's branch and bound, with a node per entry of `branches`; it spoils heads and tails.

    Sorts the operations in `best`, of which `trial` is a copy, and returns their makespan.
    """
    shortest, depth = NEVER, 0
    for _ in range(len(branches)):
        makespan = dispatch(shop, head, tail, trial)
        if makespan < shortest:
            shortest = makespan
            for place in range(len(trial)):
                best[place] = trial[place]
        if _branch(shop, head, tail, trial, makespan, branches, depth):
            depth += 1
            if branches[depth - 1].bound < shortest:
                continue
        while depth:
            branch = branches[depth - 1]
            head[branch.operation], tail[branch.operation] = branch.head, branch.tail
            if not branch.second and branch.bound < shortest:
                branch.second, tail[branch.operation] = True, branch.raised_tail
                break
            depth -= 1
        if not depth:
            break
    return shortest


@inlined
def _branch(
    shop: Shop, head: Array, tail: Array, order: Array, makespan: int, branches: Array, depth: int
) -> bool:
    """Branch on the last critical operation with a shorter tail than the path's end, if any."""
    time, first, last = NONE, 0, 0
    block = 0
    for place, operation in enumerate(order):
        if head[operation] > time:
            time, block = head[operation], place
        time += shop.duration[operation]
        if time + tail[operation] == makespan:
            first, last = block, place
    least_head, least_tail, work = NEVER, tail[order[last]], 0
    for place in range(last, first - 1, -1):
        operation = order[place]
        if tail[operation] < least_tail:
            branch = branches[depth]
            branch.operation, branch.head, branch.tail = operation, head[operation], tail[operation]
            branch.raised_tail, branch.bound = work + least_tail, least_head + work + least_tail
            branch.second, head[operation] = False, least_head + work
            return True
        least_head = min(least_head, head[operation])
        work += shop.duration[operation]
    return False
