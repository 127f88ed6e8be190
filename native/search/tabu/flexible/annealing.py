"""Simulated annealing for sums in a flexible shop: the job shop's swaps, and changes of machine."""

from shopproof.core.jit import Array, inlined, kernel, routine
from shopproof.native.kernels.options import Options
from shopproof.native.kernels.rng import random_below
from shopproof.native.search.tabu.annealing import Annealing, assess, tolerated_energy, try_swap
from shopproof.native.search.tabu.flexible.graph import put_in, take_out
from shopproof.native.search.tabu.graph import Graph, update_heads


@kernel
def anneal(graph: Graph, options: Options, annealing: Annealing, iterations: int) -> None:
    """Try so many moves, each on the longest path to a random late job."""
    state, rng = annealing.state[0], annealing.rng
    assess(graph, annealing)
    for _ in range(iterations):
        state.temperature *= state.cooling
        if state.late_count == 0:
            return
        job = annealing.late[random_below(rng, state.late_count)]
        option = -1
        if random_below(rng, 2):
            option = _other_option(graph, options, annealing.last[job], rng)
        if option < 0:
            try_swap(graph, annealing, job)
            continue
        operation, machine = options.operation[option], options.machine[option]
        old_machine, old_duration = graph.machine[operation], graph.duration[operation]
        old_before = graph.machine_predecessor[operation]
        before, tolerated = _place(graph, operation, machine, rng), tolerated_energy(annealing)
        _transfer(graph, annealing, operation, machine, options.duration[option], before)
        if state.energy > tolerated:
            _transfer(graph, annealing, operation, old_machine, old_duration, old_before)


@inlined
def _other_option(graph: Graph, options: Options, last: int, rng: Array) -> int:
    """A random option that an operation on the longest path to `last` does not take, or -1."""
    operation, chosen, seen = last, -1, 0
    while operation < len(graph.order):
        begin = options.begin[operation]
        others = options.begin[operation + 1] - begin - 1
        seen += others
        if others and random_below(rng, seen) < others:
            chosen = begin + random_below(rng, others)
            chosen += options.machine[chosen] >= graph.machine[operation]
        in_job, on_machine = graph.job_predecessor[operation], graph.machine_predecessor[operation]
        operation = on_machine if graph.finish[on_machine] > graph.finish[in_job] else in_job
    return chosen


@inlined
def _place(graph: Graph, operation: int, machine: int, rng: Array) -> int:
    """A node of the machine that the operation can follow, most often an early one."""
    count, successor = len(graph.order), graph.job_successor[operation]
    ready = graph.finish[graph.job_predecessor[operation]]
    before = count + machine
    after = graph.machine_successor[before]
    while after < count:
        if graph.finish[after] > ready:
            may_depend = successor < count and graph.finish[after] >= graph.finish[successor]
            early = graph.finish[after] < graph.finish[operation]
            if may_depend or random_below(rng, 3) > early:
                break
        before, after = after, graph.machine_successor[after]
    return before


@routine
def _transfer(
    graph: Graph, annealing: Annealing, operation: int, machine: int, duration: int, before: int
) -> None:
    take_out(graph, operation)
    update_heads(graph, put_in(graph, operation, machine, duration, before)[0])
    assess(graph, annealing)
