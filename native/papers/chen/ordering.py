"""Sections 2.2 and 2.3: which operation to schedule next, and when."""

from shopproof.core.jit import Array, inlined, kernel
from shopproof.native.kernels.shop import NEVER, NONE, Shop
from shopproof.native.papers.chen.domains import Domains, rivals


@kernel
def select_operation(shop: Shop, domains: Domains, urgency: Array) -> int:
    """The most urgent; then one whose machine is partly scheduled; then the largest Dif."""
    best, best_class, best_overlap = NONE, -1, 0
    for operation in range(len(shop.job)):
        if domains.scheduled[operation]:
            continue
        begun = False
        for rival in shop.by_machine[rivals(shop, operation)]:
            begun |= domains.scheduled[rival]
        priority = 2 * urgency[operation] + begun
        if priority >= best_class:
            overlap = _difficulty(shop, domains, operation)
            if priority > best_class or overlap > best_overlap:
                best, best_class, best_overlap = operation, priority, overlap
    return best


@inlined
def _difficulty(shop: Shop, domains: Domains, operation: int) -> int:
    """Dif: the starts that the operation has in common with each unscheduled rival."""
    shared, own = 0, domains.removed[operation]
    for rival in shop.by_machine[rivals(shop, operation)]:
        if rival != operation and not domains.scheduled[rival]:
            low = max(domains.earliest[operation], domains.earliest[rival])
            high = min(domains.latest[operation], domains.latest[rival])
            for time in range(low, high + 1):
                shared += (own[time] | domains.removed[rival, time]) == 0
    return shared


@kernel
def select_start(shop: Shop, domains: Domains, operation: int, change: Array) -> int:
    """The start that removes the fewest starts from unscheduled rivals; the earliest of equals.

    `change[t]` becomes the difference between Com at t and Com at t - 1.
    """
    low, high = domains.earliest[operation], domains.latest[operation]
    for time in range(low, high + 2):
        change[time] = 0
    for rival in shop.by_machine[rivals(shop, operation)]:
        if rival == operation or domains.scheduled[rival]:
            continue
        for time in range(domains.earliest[rival], domains.latest[rival] + 1):
            first = max(low, time - shop.duration[operation] + 1)
            last = min(high, time + shop.duration[rival] - 1)
            if first <= last and not domains.removed[rival, time]:
                change[first] += 1
                change[last + 1] -= 1
    best, fewest, removes = NONE, NEVER, 0
    for time in range(low, high + 1):
        removes += change[time]
        if removes < fewest and not domains.removed[operation, time]:
            best, fewest = time, removes
    return best
