"""Path relinking: walking from one schedule towards another by swaps on the machines."""

from shopproof.core.jit import Array, kernel
from shopproof.native.kernels.rng import random_below
from shopproof.native.search.tabu.graph import Graph, can_swap, move, update_heads, update_tails


@kernel
def walk_towards(graph: Graph, guide: Array, swaps: int, draws: int, rng: Array) -> int:
    """Swap random neighbours that the guide's starts order the other way, keeping a schedule.

    Stops after so many swaps or random draws, and returns the number of swaps made.
    """
    count, made = len(graph.order), 0
    for _ in range(draws):
        if made == swaps:
            break
        first = graph.order[random_below(rng, count)]
        second = graph.machine_successor[first]
        if second < count and guide[second] < guide[first] and can_swap(graph, first, second):
            move(graph, first, second)
            made += 1
    update_heads(graph, 0)
    update_tails(graph, count - 1)
    return made
