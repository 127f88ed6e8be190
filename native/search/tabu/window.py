"""A stretch of a large schedule as a small problem of its own.

An iteration costs time in proportion to the operations, and on a large schedule it spoils more in
far places than it mends in one. What comes before and after a window enters through releases and
delivery times, so a path through the window is as long there as in the whole.
"""

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.search.tabu.graph import Graph, graph_of, link


class Window:
    """The operations at `graph.order[begin:end]`, in the graph `part`."""

    def __init__(self, graph: Graph, job: Array, begin: int, end: int) -> None:
        self._graph, self._places = graph, slice(begin, end)
        self.operations = operations = np.sort(graph.order[begin:end])
        machines, machine = np.unique(graph.machine[operations], return_inverse=True)
        self.machines = machines  # of the whole, by their numbers in the part
        jobs, job = np.unique(job[operations], return_inverse=True)
        self.part = graph_of(machine, graph.duration[operations], job, len(machines), len(jobs))
        self._inside = np.zeros(len(graph.tail), bool)
        self._inside[operations] = True
        self._bound(len(operations) + machine, graph.machine_predecessor, graph.machine_successor)
        self._bound(
            len(operations) + len(machines) + job, graph.job_predecessor, graph.job_successor
        )
        self.part.order[:] = np.argsort(graph.rank[operations])
        link(self.part)

    def put_back(self, starts: Array) -> int:
        """Give the whole graph the orders of a schedule of the part. Returns its longest path."""
        self._graph.order[self._places] = self.operations[np.argsort(starts, kind="stable")]
        return link(self._graph)

    def _bound(self, boundary: Array, predecessor: Array, successor: Array) -> None:
        before, after = predecessor[self.operations], successor[self.operations]
        first, last = ~self._inside[before], ~self._inside[after]
        self.part.finish[boundary[first]] = self._graph.finish[before[first]]
        self.part.tail[boundary[last]] = self._graph.tail[after[last]]
