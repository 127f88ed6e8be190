"""The inference rules of a proof by clauses. Each returns whether its premise holds.

A node is variable 2i or 2i + 1 of operation i. For an odd node time runs backwards, and so "before"
means after. docs/reference/certificates.md says why each rule is sound.

The caller has tested that nodes, operations and ranks exist, and that no list is empty or repeats.
"""

from shopproof.checker.windows import Windows, order, raise_bound
from shopproof.core.jit import Array, checked_routine

_FAR = 1 << 60


@checked_routine
def job_rule(windows: Windows, node: int) -> bool:
    """An operation starts after the one before it in its job."""
    source = node + 2 if node & 1 else node - 2
    if not 0 <= source < 2 * len(windows.job):
        return False
    if windows.job[source >> 1] != windows.job[node >> 1]:
        return False
    raise_bound(windows, node, windows.bound[source] + windows.length[source])
    return True


@checked_routine
def pair_rule(windows: Windows, node: int, rank: int) -> bool:
    """If an operation cannot come before another of its machine, it comes after."""
    other, other_first = _rival(windows, node, rank)
    end = windows.bound[node] + windows.length[node] + windows.length[other]
    if end + windows.bound[other ^ 1] <= 0:
        return False
    raise_bound(windows, other_first, 1)
    return True


@checked_routine
def predecessors_rule(windows: Windows, node: int, ranks: Array) -> bool:
    """An operation starts after any set of its predecessors on the machine has run."""
    head, work, start = _FAR, 0, -_FAR
    for rank in ranks:
        other, other_first = _rival(windows, node, rank)
        if windows.bound[other_first] < 1:
            return False
        head, work = min(head, windows.bound[other]), work + windows.length[other]
        start = max(start, head + work)
    raise_bound(windows, node, start)
    return True


@checked_routine
def edge_rule(windows: Windows, node: int, ranks: Array) -> bool:
    """If a set and one more operation cannot all end when the set must, that one is last."""
    head, work, tail = windows.bound[node], windows.length[node], _FAR
    for rank in ranks:
        other, _ = _rival(windows, node, rank)
        head, tail = min(head, windows.bound[other]), min(tail, windows.bound[other ^ 1])
        work += windows.length[other]
    if head + work + tail <= 0:
        return False
    for rank in ranks:
        raise_bound(windows, _rival(windows, node, rank)[1], 1)
    return predecessors_rule(windows, node, ranks)


@checked_routine
def cycle_rule(windows: Windows, operations: Array) -> bool:
    """Operations that each precede the next, and the last the first, are a contradiction."""
    previous = operations[len(operations) - 1]
    for operation in operations:
        if windows.job[previous] != windows.job[operation] or previous >= operation:
            if windows.rank[operation] >= windows.peers[previous]:
                return False
            x = order(windows, previous, windows.rank[operation])
            if windows.mate[x] != operation or windows.bound[x] < 1:
                return False
        previous = operation
    windows.now[0].contradiction = 1
    return True


@checked_routine
def tardiness_rule(windows: Windows, node: int) -> bool:
    """A job can be only as tardy as the least tardiness of the others leaves room for."""
    left, own_due, own_weight = windows.now[0].allowed, 0, 0
    for row in range(len(windows.tardy)):
        start, due, weight = windows.tardy[row]
        if start + 1 == node:
            own_due, own_weight = due, weight
        else:
            left -= weight * max(0, windows.bound[start] + windows.length[start] - due)
    if own_weight == 0:
        return False
    if left < 0:
        windows.now[0].contradiction = 1
    else:
        raise_bound(windows, node, -(own_due + left // own_weight))
    return True


@checked_routine
def lemma_rule(windows: Windows, variables: Array, values: Array) -> bool:
    """A lemma's atoms cannot all hold: if all but one do, that one is false."""
    open_atom = -1
    for index in range(len(variables)):
        if windows.bound[variables[index]] < values[index]:
            if open_atom >= 0:
                return False
            open_atom = index
    if open_atom < 0:
        windows.now[0].contradiction = 1
    else:
        x = variables[open_atom]
        raise_bound(windows, windows.opposite[x], 1 - values[open_atom] - windows.length[x])
    return True


@checked_routine
def _rival(windows: Windows, node: int, rank: int) -> tuple[int, int]:
    """The node on the same side of another operation, and the variable that puts it before."""
    x = order(windows, node >> 1, rank)
    return 2 * windows.mate[x] + (node & 1), x if node & 1 else windows.opposite[x]
