"""Deciding which restarts begin by halving time windows, and which order pairs from the start.

Halving wins by far where a few machines are the bottleneck, and loses elsewhere. The nogoods tell
which it is: it gets every other restart for as long as its nogoods span fewer levels.
"""

import numpy as np

from shopproof.core.jit import Array

_FIRST_TRIAL, _TRIAL_EVERY = 32, 16  # restarts
_MEMORY, _LEAD = 0.7, 0.93


class Halving:
    def __init__(self) -> None:
        self.levels = np.zeros(2)  # a recent mean, without halving and with it
        self.is_on = False

    def restart(self, levels: Array, number: int) -> bool:
        """Given the levels of the last restart's nogoods: whether the next one halves."""
        if len(levels):
            old, new = self.levels[int(self.is_on)], levels.mean()
            self.levels[int(self.is_on)] = _MEMORY * old + (1 - _MEMORY) * new if old else new
        wins = 0 < self.levels[1] < _LEAD * self.levels[0]
        on_trial = number >= _FIRST_TRIAL and number % _TRIAL_EVERY == 0
        self.is_on = not self.is_on and (wins or on_trial)
        return self.is_on
