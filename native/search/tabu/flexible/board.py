"""One worker's graph of a flexible shop, and the kernels that change it."""

from functools import cached_property
from typing import Any

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.options import OPTION, START, Options
from shopproof.native.search.tabu.annealing import Annealing
from shopproof.native.search.tabu.board import Board, Scheduling
from shopproof.native.search.tabu.flexible.annealing import anneal
from shopproof.native.search.tabu.flexible.search import Transfers, advance, new_transfers
from shopproof.native.search.tabu.graph import Graph, earliest_starts, load
from shopproof.native.search.tabu.search import Search, new_search
from shopproof.native.search.tabu.window import Window

T: dict[str, Any] = {
    "thrift": [0.0, 0.3],
    "tenure": [8],
    "rest": [8],
    "swaps": [2],
    "heat": [0.0, 0.3],
    "cut": 0.5,
    "n7": [4],
    "aspire": [1],
    "flat": [1],
    "bywork": [1],
}


class FlexibleBoard(Board):
    """The graph's machines and durations are those of the chosen options."""

    def __init__(self, graph: Graph, options: Options, rng: Array) -> None:
        super().__init__(graph, rng)
        self.options = options
        self.work = 2 * self.work + len(options.machine) // 2
        self._keys = options.operation * options.machine_count + options.machine  # ascending

    @cached_property
    def tabu(self) -> Search:
        return new_search(self.graph, self.rng, any_pair=True)

    @cached_property
    def transfers(self) -> Transfers:
        return new_transfers(self.options)

    def load(self, schedule: Array) -> None:
        self.graph.machine[:] = self.options.machine[schedule[OPTION]]
        self.graph.duration[:] = self.options.duration[schedule[OPTION]]
        load(self.graph, schedule[START])

    def schedule(self) -> Array:
        return np.stack((earliest_starts(self.graph), self._chosen(self.graph.machine)))

    def begin_run(self, tenure: int, rng: np.random.Generator) -> None:
        super().begin_run(T["n7"][rng.integers(len(T["n7"]))], rng)
        self.transfers.chosen[:] = self._chosen(self.graph.machine)
        self.transfers.barred_until[:] = 0
        state = self.transfers.state[0]
        state["work"] = self.graph.duration.sum()
        for key in ["thrift", "tenure", "rest", "swaps", "heat", "aspire", "flat", "bywork"]:
            state[key] = T[key][rng.integers(len(T[key]))]

    def advance(self, iterations: int, patience: int, goal: int) -> int:
        return advance(self.graph, self.tabu, self.transfers, iterations, patience, goal)

    def best(self) -> tuple[int, Array]:
        found = self._solution(self.tabu.best_finish, self.transfers.best_chosen)
        return self.tabu.run[0]["best"], found

    def anneal(self, annealing: Annealing, iterations: int) -> Array:
        anneal(self.graph, self.options, annealing, iterations)
        return self._solution(annealing.best_finish, self._chosen(annealing.best_machine))

    def relink(
        self, origin: Array, guide: Array, distance: int, rng: np.random.Generator
    ) -> Scheduling:
        count = origin.shape[1]
        mode = rng.random()
        if mode < T["cut"]:
            cut = np.sort(origin[START])[int(count * rng.uniform(0.25, 0.75))]
            child = np.where(origin[START] < cut, origin, guide + np.array([[cut], [0]]))
            self.load(child)
        else:
            child = origin.copy()
            share = rng.uniform(0.3, 0.5)
            child[OPTION] = np.where(rng.random(count) < share, guide[OPTION], origin[OPTION])
            child[START] = (1 - share) * origin[START] * 16 + share * guide[START] * 16
            self.load(child)
        yield 50 * count
        return self.schedule()

    def part(self, window: Window) -> "FlexibleBoard":
        """Its operations may take any machine that has work in the window."""
        options, operations = self.options, window.operations
        counts = options.begin[operations + 1] - options.begin[operations]
        operation = np.repeat(np.arange(len(operations)), counts)
        listed = (
            np.arange(len(operation)) + (options.begin[operations + 1] - counts.cumsum())[operation]
        )
        kept = np.isin(options.machine[listed], window.machines)
        operation, listed = operation[kept], listed[kept]
        inside = Options(
            begin=np.searchsorted(operation, np.arange(len(operations) + 1)),
            operation=operation,
            machine=np.searchsorted(window.machines, options.machine[listed]),
            duration=options.duration[listed],
            machine_count=len(window.machines),
        )
        self._inside = inside
        return FlexibleBoard(window.part, inside, self.rng)

    def put_back(self, window: Window, schedule: Array) -> int:
        chosen = schedule[OPTION]
        self.graph.machine[window.operations] = window.machines[self._inside.machine[chosen]]
        self.graph.duration[window.operations] = self._inside.duration[chosen]
        return window.put_back(schedule[START])

    def _chosen(self, machine: Array) -> Array:
        wanted = np.arange(len(machine)) * self.options.machine_count + machine
        return np.searchsorted(self._keys, wanted)

    def _solution(self, finish: Array, chosen: Array) -> Array:
        return np.stack((finish - self.options.duration[chosen], chosen))
