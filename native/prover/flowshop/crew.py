"""The threads that share the work of a sweep."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from shopproof.core.jit import Array

Item = TypeVar("Item")
Result = TypeVar("Result")

_LEAST_SHARE = 2000  # states or children; fewer are not worth a thread


class Crew(NamedTuple):
    """The calling thread, and `size` - 1 of the pool's."""

    size: int = 1
    pool: Executor | None = None

    def each(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        first, *others = items
        if self.pool is None:
            return [function(item) for item in (first, *others)]
        futures = [self.pool.submit(function, item) for item in others]
        return [function(first), *(future.result() for future in futures)]

    def shares(self, begin: Array) -> list[range]:
        """Ranges of sets with equally many members; those of set s start at `begin[s]`."""
        count = max(1, min(self.size, int(begin[-1]) // _LEAST_SHARE))
        cuts = begin.searchsorted(np.arange(1, count) * begin[-1] // count)
        return [range(*ends) for ends in pairwise(sorted({0, *cuts.tolist(), len(begin) - 1}))]
