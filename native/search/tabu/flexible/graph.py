"""Moving an operation to another machine, which keeps the graph in topological order."""

from shopproof.core.jit import inlined, routine
from shopproof.native.search.tabu.graph import Graph, carry, join


@inlined
def take_out(graph: Graph, operation: int) -> None:
    """Leave the operation in its job alone."""
    join(graph, graph.machine_predecessor[operation], graph.machine_successor[operation])
    boundary = len(graph.order) + graph.machine[operation]
    graph.machine_predecessor[operation] = graph.machine_successor[operation] = boundary


@routine
def put_in(
    graph: Graph, operation: int, machine: int, duration: int, before: int
) -> tuple[int, int]:
    """Put an operation that was taken out behind the node `before`, which must close no cycle.

    Returns the places from which heads, and up to which tails, are out of date.
    """
    after, count = graph.machine_successor[before], len(graph.order)
    graph.machine[operation], graph.duration[operation] = machine, duration
    join(graph, before, operation)
    join(graph, operation, after)
    first = last = graph.rank[operation]
    if before < count and graph.rank[before] > last:
        last = graph.rank[before]
        carry(graph, operation, before, 1, graph.job_predecessor, graph.machine_predecessor)
    elif after < count and graph.rank[after] < first:
        first = graph.rank[after]
        carry(graph, operation, after, -1, graph.job_successor, graph.machine_successor)
    return first, last


@inlined
def can_exchange(graph: Graph, one: int, other: int) -> bool:
    """Whether two operations on different machines can surely take each other's places."""
    if graph.rank[other] < graph.rank[one]:
        one, other = other, one
    # Every new cycle would hold a path from what follows the one to what precedes the other.
    next_in_job, next_on_machine = graph.job_successor[one], graph.machine_successor[one]
    in_job, on_machine = graph.job_predecessor[other], graph.machine_predecessor[other]
    return not (
        next_in_job == other
        or _may_reach(graph, next_in_job, on_machine)
        or _may_reach(graph, next_on_machine, in_job)
        or (
            _may_reach(graph, next_in_job, in_job)
            and _may_reach(graph, next_on_machine, on_machine)
        )
    )


@inlined
def _may_reach(graph: Graph, source: int, sink: int) -> bool:
    if max(source, sink) >= len(graph.order):
        return False
    return source == sink or (
        graph.finish[source] <= graph.finish[sink] - graph.duration[sink]
        and graph.tail[sink] <= graph.tail[source] - graph.duration[source]
        and graph.rank[source] < graph.rank[sink]
    )
