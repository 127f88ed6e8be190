"""Rule 3: a lemma covers the child."""

from shopproof.checker.prefixes import objectives
from shopproof.checker.prefixes.state import NEVER, Shop
from shopproof.core.jit import Array, checked_routine


@checked_routine
def covers(shop: Shop, lemma: Array, child: Array, most_urgent: int, weight: int) -> bool:
    """Whether the lemma's state is as good as the child, after paying for being later."""
    delay = 0
    for column in range(1, len(lemma)):
        delay = max(delay, lemma[column] - child[column])
    may_trade = objectives.prices_delay(shop) and shop.deadline[most_urgent] == NEVER
    return (delay == 0 or may_trade) and lemma[0] + delay * weight <= child[0]
