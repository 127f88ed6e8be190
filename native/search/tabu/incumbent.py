"""The best schedule of a makespan search, and the target that it sets."""

import threading

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, Shop


class Incumbent:
    """Deadlines and makespan become one objective through the target, the makespan to reach next.

    A job with deadline d gets the delivery time target - d. The longest path is then at most the
    target exactly when the makespan is, and all deadlines are met.
    """

    def __init__(self, shop: Shop) -> None:
        self.best: tuple[int, Array] | None = None
        self.has_deadlines = bool((shop.deadline < NEVER).any())
        self._shop = shop
        self._latest_release = int(shop.release.max())
        self._least_lateness = int((shop.release - shop.deadline).max())  # jobs can be empty
        self._latest_start = shop.deadline[shop.job] - shop.duration
        self._lock = threading.Lock()
        self.target = self._latest_release + int(shop.duration.sum())

    def delivery(self, target: int) -> Array:
        return np.maximum(target - self._shop.deadline, 0)

    def measure(self, starts: Array) -> tuple[int, int]:
        """The makespan, and the most by which a job misses its deadline."""
        makespan = (starts + self._shop.duration).max(initial=self._latest_release)
        return int(makespan), int((starts - self._latest_start).max(initial=self._least_lateness))

    def cost(self, makespan: int, lateness: int) -> int:
        return max(makespan, self.target + lateness)

    def offer(self, starts: Array) -> bool:
        """Keep the schedule if it is the best that meets the deadlines, and say whether it is."""
        makespan, lateness = self.measure(starts)
        with self._lock:
            if lateness > 0 or (self.best is not None and makespan >= self.best[0]):
                return False
            starts = starts.copy()
            starts.flags.writeable = False
            self.best, self.target = (makespan, starts), makespan - 1
            return True
