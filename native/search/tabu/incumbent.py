"""The best schedule of a makespan search, and the target that it sets."""

import threading

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER
from shopproof.native.search.tabu.space import Space


class Incumbent:
    """Deadlines and makespan become one objective through the target, the makespan to reach next.

    A job with deadline d gets the delivery time target - d. The longest path is then at most the
    target exactly when the makespan is, and all deadlines are met.
    """

    def __init__(self, space: Space) -> None:
        shop = space.shop
        self.best: tuple[int, Array] | None = None
        self.has_deadlines = bool((shop.deadline < NEVER).any())
        self._shop, self._space = shop, space
        self._latest_release = int(shop.release.max())
        self._least_lateness = int((shop.release - shop.deadline).max())  # jobs can be empty
        self._deadline = shop.deadline[shop.job]
        self._lock = threading.Lock()
        self.target = self._latest_release + space.most_work

    def delivery(self, target: int) -> Array:
        return np.maximum(target - self._shop.deadline, 0)

    def measure(self, schedule: Array) -> tuple[int, int]:
        """The makespan, and the most by which a job misses its deadline."""
        ends = self._space.ends(schedule)
        makespan = ends.max(initial=self._latest_release)
        return int(makespan), int((ends - self._deadline).max(initial=self._least_lateness))

    def cost(self, makespan: int, lateness: int) -> int:
        return max(makespan, self.target + lateness)

    def offer(self, schedule: Array) -> bool:
        """Keep the schedule if it is the best that meets the deadlines, and say whether it is."""
        makespan, lateness = self.measure(schedule)
        with self._lock:
            if lateness > 0 or (self.best is not None and makespan >= self.best[0]):
                return False
            schedule = schedule.copy()
            schedule.flags.writeable = False
            self.best, self.target = (makespan, schedule), makespan - 1
            return True
