"""Estimating a move from heads and tails, in constant time.

Balas and Vazacopoulos estimate a move by the longest path through the operations it reorders,
taking the heads and tails of their neighbours as unchanged. Four numbers sum up a run of
operations for that purpose, and runs can be joined, so a block's moves take linear time in all.
"""

from typing import NamedTuple

from shopproof.core.jit import inlined
from shopproof.native.search.tabu.graph import Graph


class Segment(NamedTuple):
    """The longest paths through consecutive operations of a machine, by how they come and go."""

    work: int  # in and out along the machine
    finish: int  # in along a job, out along the machine
    tail: int  # in along the machine, out along a job
    through: int  # in and out along jobs


@inlined
def single(graph: Graph, operation: int) -> Segment:
    work = graph.duration[operation]
    finish = graph.finish[graph.job_predecessor[operation]] + work
    after = graph.tail[graph.job_successor[operation]]
    return Segment(work, finish, work + after, finish + after)


@inlined
def joined(left: Segment, right: Segment) -> Segment:
    return Segment(
        left.work + right.work,
        max(left.finish + right.work, right.finish),
        max(left.tail, left.work + right.tail),
        max(left.through, right.through, left.finish + right.tail),
    )


@inlined
def estimate(graph: Graph, segment: Segment, first: int, last: int) -> int:
    """The longest path through a segment that replaces the operations from first to last."""
    before = graph.finish[graph.machine_predecessor[first]]
    after = graph.tail[graph.machine_successor[last]]
    leaving = max(before + segment.work, segment.finish) + after
    return max(leaving, before + segment.tail, segment.through)
