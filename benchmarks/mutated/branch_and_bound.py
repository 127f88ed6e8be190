"""A small, right branch and bound over active schedules, for benchmarks/mutants.py to spoil."""

import math
import time
from typing import Any

from shopproof import Instance


def solve(instance: Instance, time_limit: float) -> dict[str, Any]:
    search = Search(instance, time.monotonic() + time_limit)
    ready, free = [0] * len(instance.jobs), [0] * instance.machine_count
    root = search.bound(ready, free)
    search.extend(ready, free)
    complete = not search.cut_short
    return {
        "starts": search.best_starts,
        "status": "optimal" if complete else "feasible",
        "lower_bound": search.best if complete else root,
    }


class Search:
    def __init__(self, instance: Instance, deadline: float) -> None:
        self.jobs, self.deadline = instance.jobs, deadline
        self.starts: list[list[int]] = [[] for _ in self.jobs]
        self.best, self.best_starts = math.inf, None
        self.cut_short = False
        self.seen: set[Any] = set()

    def extend(self, ready: list[int], free: list[int]) -> None:
        if self.best_starts and time.monotonic() > self.deadline:
            self.cut_short = True
            return
        state = (*map(len, self.starts), *ready, *free)
        if state in self.seen or self.bound(ready, free) >= self.best:
            return
        self.seen.add(state)
        moves = []
        for index, (job, row) in enumerate(zip(self.jobs, self.starts, strict=True)):
            if len(row) < len(job):
                machine = job.machines[len(row)]
                start = max(ready[index], free[machine])
                moves.append((start + job.durations[len(row)], start, machine, index))
        if not moves:
            self.best, self.best_starts = max(ready), [row.copy() for row in self.starts]
            return
        first = min(moves)
        conflict = [m for m in moves if m is first or (m[2] == first[2] and m[1] < first[0])]
        children = []
        for end, start, machine, index in conflict:
            child = ready.copy(), free.copy()
            child[0][index] = child[1][machine] = end
            self.starts[index].append(start)
            children.append((self.bound(*child), start, index, child))
            self.starts[index].pop()
        for _, start, index, child in sorted(children):
            self.starts[index].append(start)
            self.extend(*child)
            self.starts[index].pop()

    def bound(self, ready: list[int], free: list[int]) -> int:
        """The longest job, or a machine's least head, its load and its least tail."""
        bound, waiting = 0, [[] for _ in free]
        for job, row, head in zip(self.jobs, self.starts, ready, strict=True):
            tail = sum(job.durations[len(row) :])
            for machine, length in list(zip(job.machines, job.durations, strict=True))[len(row) :]:
                head, tail = max(head, free[machine]), tail - length
                waiting[machine].append((head, length, tail))
                head += length
            bound = max(bound, head)
        for operations in filter(None, waiting):
            heads, lengths, tails = zip(*operations, strict=True)
            bound = max(bound, min(heads) + sum(lengths) + min(tails))
        return bound
