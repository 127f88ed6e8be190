"""Dispatching for shops in which nearly every machine is full until the bound.

There one wrong choice soon leaves a machine waiting that has no time to spare, and from then on the
schedule falls apart. So a simulation stops at the first operation that starts too late. Two
searches take turns: backtracking suits a few long jobs, and repairs suit many short ones.
"""

from collections.abc import Generator

from shopproof.core.jit import Array
from shopproof.native.kernels.shop import Shop
from shopproof.native.search.dispatch.packing.backtracking import backtrack, new_scout
from shopproof.native.search.dispatch.packing.floor import new_floor, open_floor
from shopproof.native.search.dispatch.packing.repairs import repair

_SLICE_STEPS, _STEP_WORK = 30_000, 60
# A search gives up after more steps than this, and so many more per operation of progress.
_FREE_STEPS, _STEPS_PER_OPERATION = 5_000_000, 20_000


def packed(
    shop: Shop, delivery: Array, target: int, rng: Array
) -> Generator[int, None, Array | None]:
    """Yields the work that it does. Returns starts that keep the target, if it finds any."""
    repaired, explored = (new_floor(shop, delivery, target, rng) for _ in range(2))
    scout = new_scout(shop, target)
    open_floor(shop, repaired)
    open_floor(shop, explored)
    searches = [
        (repaired, lambda until: repair(shop, repaired, until)),
        (explored, lambda until: backtrack(shop, explored, scout, until)),
    ]
    while searches:
        floor, advance = searches.pop(0)
        now = floor.now[0]
        can_go_on = advance(now["steps"] + _SLICE_STEPS)
        if now["count"] == len(shop.job):
            return floor.start
        progress = now["record"] - now["first"]
        if can_go_on and now["steps"] < _FREE_STEPS + _STEPS_PER_OPERATION * progress:
            searches.append((floor, advance))
        yield _SLICE_STEPS * _STEP_WORK
    return None
