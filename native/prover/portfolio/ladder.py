"""Raising the lower bound by refuting ever higher limits, so that one is proved at any moment.

What is learned for one limit is false for a higher one, so each rung starts afresh. The cost of a
rung grows about exponentially with its limit, which tells how far to step and whether the last
rung, one below the best schedule, is within reach.
"""

import contextlib
import json
import math
import threading

from shopproof.native.prover.cases.attempt import Attempt, Setting

_GROWTH = 4.0  # the cost of a rung, over that of the one before
_OVERRUN = 4.0  # a rung that costs this many times its estimate is lowered
_TELLING_RATIO = 6.0  # between two costs, for their slope to be more than noise
_TELLING_SECONDS = 0.3  # a rung of this cost shows the trend well enough to skip ahead
_LAST_SHARE = 0.6  # the last rung's intended cost, as a share of the time left
_LAST_GROWTH = 8.0  # only the last rung counts, so the one before it is kept this much cheaper
_SINKING = 0.4, 0.05  # with these shares of its time left, the last rung begins and ends to sink
_HISTORY = "ladder.json"


def _rung_name(bound: int) -> str:
    """On the shelf, of the rung that starts from this bound."""
    return f"climb{bound}"


class Ladder:
    """Threads may share it, and work on one rung together."""

    def __init__(self, setting: Setting, workers: int, bounds: tuple[int, int], size: int) -> None:
        """`bounds` are the one that costs nothing, and the one that is proved already.

        Between the two it climbs only until it knows the trend. `size` is the number of variables.
        """
        self.rung: Attempt | None = None
        self.conflicts = 0
        self._setting, self._workers = setting, workers
        self._bound, self._proved = bounds
        self._stride = max(1.0, self._bound / 400)
        self._climbed = self._history()  # bound and seconds
        self._least_patience = 0.01 + 3e-6 * size
        self._patience = 0.0
        self._last: tuple[int, float] | None = None  # if it is the last: first limit, time given
        self._lock = threading.Lock()
        for name in list(setting.shelf):  # a kill can leave a rung that is outdone
            if name.startswith("climb") and not name.startswith(f"{_rung_name(self._proved)}-"):
                del setting.shelf[name]

    @property
    def stuck(self) -> bool:
        """Even one step up is hard, as it is when the bound already is the optimum."""
        rung = self.rung
        return rung is not None and rung.limit == self._bound and rung.seconds > self._patience

    @property
    def seconds(self) -> float:
        """Spent on all rungs, in this run and earlier ones."""
        rung = self.rung
        return sum(seconds for _, seconds in self._climbed) + (rung.seconds if rung else 0.0)

    def estimate(self, bound: int) -> float | None:
        """The seconds that proving a bound would take, once the rungs have shown a trend."""
        slope = self._slope()
        if slope is None:
            return None
        last, seconds = self._climbed[-1]
        return seconds * math.exp(min(50.0, slope * (bound - last)))

    def current(self, ceiling: int, seconds_left: float, clock_left: float) -> Attempt:
        """The rung to work on, at most at `ceiling`. `seconds_left` are those of all climbers."""
        with self._lock:
            if self.rung is None:
                self._skip_ahead()
                wanted, is_last = self._next_cost(seconds_left)
                limit = min(ceiling, self._next_limit(ceiling, wanted, seconds_left))
                self._last = (limit, clock_left) if is_last else None
                self.rung = Attempt(self._setting, _rung_name(self._bound), limit, self._workers)
                self._patience += self.rung.seconds
            rung = self.rung
            if self._last:
                rung.lower_limit(self._sunk_limit(*self._last, clock_left))
            too_long = self._last is None and rung.seconds > self._patience
            overrun = too_long or not rung.can_finish(clock_left)
            if rung.limit > ceiling or (rung.limit > self._bound and overrun):
                self._stride = max(1.0, (min(rung.limit, ceiling) + 1 - self._bound) / 2)
                rung.lower_limit(min(ceiling, self._bound + int(self._stride) - 1))
                spent = rung.seconds
                self._patience = max(self._patience, spent + min(spent / 2, seconds_left / 2))
            return rung

    def finish(self, rung: Attempt) -> bool:
        """Step onto a rung that is refuted. False if another thread has."""
        with self._lock:
            if rung is not self.rung:
                return False
            self.rung, self.conflicts = None, self.conflicts + rung.conflicts
            self._bound = rung.limit + 1
            self._climbed.append((self._bound, rung.seconds))
            if self._setting.resumable:
                self._setting.shelf[_HISTORY] = json.dumps(self._climbed).encode()
            return True

    def _history(self) -> list[tuple[int, float]]:
        with contextlib.suppress(KeyError, TypeError, ValueError):
            saved = json.loads(self._setting.shelf[_HISTORY])
            costs = {int(bound): float(seconds) for bound, seconds in saved}
            climbed = sorted(rung for rung in costs.items() if rung[0] <= self._proved)
            self._bound = max([self._bound, *(bound for bound, _ in climbed)])
            if len(climbed) > 1:
                self._stride = climbed[-1][0] - climbed[-2][0]
            return climbed
        return []

    def _skip_ahead(self) -> None:
        estimate = self.estimate(self._proved)
        if self._bound < self._proved and estimate and self._climbed[-1][1] > _TELLING_SECONDS:
            self._bound = self._proved
            self._climbed.append((self._bound, estimate))

    def _next_cost(self, seconds_left: float) -> tuple[float, bool]:
        """What the next rung should take, and whether no time will be left for another."""
        last, most = self._climbed[-1][1] if self._climbed else 0.0, _LAST_SHARE * seconds_left
        if self._slope() is None:
            return min(_GROWTH * last, seconds_left / 2), False
        if most < 2 * _LAST_GROWTH * last:
            return most, True
        return min(_GROWTH * last, most / _LAST_GROWTH), False

    def _sunk_limit(self, first: int, clock_given: float, clock_left: float) -> int:
        """Falling to the bound as time runs out, so that the work done ends in some proof."""
        begin, end = (share * clock_given for share in _SINKING)
        sunk = min(1.0, max(0.0, (begin - clock_left) / max(begin - end, 1e-9))) ** 1.5
        return first - round(sunk * (first - self._bound))

    def _next_limit(self, ceiling: int, wanted: float, seconds_left: float) -> int:
        last = self._climbed[-1][1] if self._climbed else 0.0
        self._stride *= 3 if wanted > _GROWTH * last else 2
        if slope := self._slope():
            # The trend is steepest near the first bound, so the latest step has a say too.
            (before, cheaper), (bound, _) = self._climbed[-2:]
            latest = math.log(max(last / max(cheaper, 1e-9), 1.3)) / max(1, bound - before)
            slope = math.sqrt(slope * latest)
            self._stride = min(self._stride, math.log(max(wanted / last, 1.1)) / slope)
        self._stride = max(1.0, min(self._stride, (ceiling + 1 - self._bound) / 2))
        self._patience = max(self._least_patience, min(_OVERRUN * wanted, 0.7 * seconds_left))
        return self._bound + round(self._stride) - 1

    def _slope(self) -> float | None:
        """Of the logarithm of the cost, per unit of the bound."""
        for bound, seconds in reversed(self._climbed):
            last_bound, last_seconds = self._climbed[-1]
            if 0 < _TELLING_RATIO * seconds <= last_seconds:
                return math.log(last_seconds / seconds) / (last_bound - bound)
        return None
