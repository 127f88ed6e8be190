"""Learning, run by run, which values of the settings suit the shop."""

import math
from collections.abc import Sequence

import numpy as np

_EXPLORATION = 0.3
_MEMORY = 0.7  # the weight of the past in each average


class Settings:
    """Each is most often the value whose runs have lately ended furthest below the usual length."""

    def __init__(self, *values: Sequence[float]) -> None:
        self._values = values
        self._excess = [[0.0] * len(each) for each in values]
        self._drawn = [0] * len(values)
        self._usual: float | None = None

    def draw(self, rng: np.random.Generator) -> list[float]:
        for setting, excess in enumerate(self._excess):
            least = min(excess) if rng.random() >= _EXPLORATION else math.inf
            good = [index for index, each in enumerate(excess) if each <= least]
            self._drawn[setting] = good[int(rng.random() * len(good))]
        return [values[index] for values, index in zip(self._values, self._drawn, strict=True)]

    def record(self, length: int) -> None:
        """The result of the run with the values drawn last."""
        usual = length if self._usual is None else self._usual
        for excess, index in zip(self._excess, self._drawn, strict=True):
            excess[index] += (1 - _MEMORY) * (length - usual - excess[index])
        self._usual = usual + (1 - _MEMORY) * (length - usual)
