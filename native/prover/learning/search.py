"""One thread's search, behind a plain Python face."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NONE
from shopproof.native.prover.blocks import encode_numbers
from shopproof.native.prover.learning.journal import Page
from shopproof.native.prover.learning.log import ATOM_KINDS, ORDER_ATOM
from shopproof.native.prover.learning.loop import AT_ROOT, PAUSED, SOLVED, TRAIL_FULL, advance
from shopproof.native.prover.learning.model import VARIABLE_BITS, Model
from shopproof.native.prover.learning.state import CYCLE, MAX_NOGOODS, new_state

_SLICE_WORK = 200_000
_SHARED_LEVELS = 16
_KEPT_NOGOODS, _KEPT_PER_CONFLICT = 3000, 0.03


class Parcel(NamedTuple):
    """Nogoods on their way to other searches."""

    nogood: Array
    atoms: Array  # of one nogood after another


class Search:
    """Search number `index` of `count` names its lemmas index, index + count, and so on."""

    logged = True
    atom_kinds = ATOM_KINDS

    def __init__(self, model: Model, horizon: int, index: int, count: int, seed: int) -> None:
        self._state = new_state(model, horizon)
        self._now = self._state.now[0]
        self._now["lemma"], self._now["lemma_stride"], self._now["reset"] = index, count, 1
        self._now["by_slack"], self._now["unlogged"] = index % 2, not self.logged
        activity = self._state.activity
        activity[:] = 1e-10 * np.random.default_rng([seed, index]).random(len(activity))
        self._outcome = AT_ROOT
        self._unshared = index

    @property
    def conflicts(self) -> int:
        return int(self._now["conflicts"])

    @property
    def next_lemma(self) -> int:
        return int(self._now["lemma"])

    @property
    def at_root(self) -> bool:
        return self._outcome == AT_ROOT

    def follow(self, starts: Array | None) -> None:
        """Try the orders of this schedule first, or without one the tighter orders."""
        self._now["guided"] = starts is not None
        if starts is not None:
            self._state.guide[:] = starts[self._state.operation["number"]]

    def advance(self, given: Array, allowance: int) -> int:
        """A few milliseconds of search, under bounds per node and a limit on the tardiness.

        Both may only tighten, which takes effect at the next restart.
        """
        if self.at_root or self._now["reset"]:
            self._now["allowance"] = allowance
        self._outcome = outcome = advance(self._state, given, _SLICE_WORK)
        if outcome == AT_ROOT:
            self._forget()
        if outcome == TRAIL_FULL:
            self._learn_cycle()
        if outcome in (SOLVED, TRAIL_FULL):
            self._now["reset"] = 1
        return PAUSED if outcome in (AT_ROOT, TRAIL_FULL) else outcome

    def starts(self) -> Array:
        """The schedule just found, by the Shop's numbers."""
        number = self._state.operation["number"]
        starts = np.empty(len(number), np.int64)
        starts[number] = self._state.bound[: 2 * len(number) : 2]
        return starts

    def take_page(self) -> Page:
        state, now = self._state, self._now
        parts = ((state.text, "text"), (state.entry, "entries"), (state.uses, "uses"))
        page = Page(*(array[: now[size]].copy() for array, size in parts))
        now["text"] = now["entries"] = now["uses"] = 0
        return page

    def take_parcel(self) -> Parcel:
        """The good nogoods learned since the last call."""
        now = self._now
        nogood = self._state.nogood[: now["nogoods"]][-(self.next_lemma - self._unshared) :]
        lemma, stride = nogood["lemma"], now["lemma_stride"]
        own = (lemma >= self._unshared) & ((lemma - self._unshared) % stride == 0)
        nogood = nogood[own & (nogood["levels"] <= _SHARED_LEVELS)]
        self._unshared = self.next_lemma
        size = nogood["count"]
        shift = np.repeat(nogood["begin"] - (np.cumsum(size) - size), size)
        return Parcel(nogood, self._state.atoms[shift + np.arange(len(shift))])

    def adopt(self, parcel: Parcel) -> None:
        """Take in nogoods while the next slice starts at the root, if there is room."""
        state, now = self._state, self._now
        first, begin = int(now["nogoods"]), int(now["atoms"])
        last, end = first + len(parcel.nogood), begin + len(parcel.atoms)
        if last > MAX_NOGOODS * 7 // 8 or end > len(state.atoms) * 7 // 8:
            return
        added, size = state.nogood[first:last], parcel.nogood["count"]
        added[:], state.atoms[begin:end] = parcel.nogood, parcel.atoms
        added["begin"], added["used"] = begin + np.cumsum(size) - size, self.conflicts
        now["nogoods"], now["atoms"] = last, end

    def _forget(self) -> None:
        """Drop half of too many nogoods: those that span many levels and have long been idle."""
        state, now = self._state, self._now
        limit = min(_KEPT_NOGOODS + _KEPT_PER_CONFLICT * self.conflicts, MAX_NOGOODS * 3 // 4)
        if now["nogoods"] < limit and now["atoms"] < len(state.atoms) // 2:
            return
        nogood = state.nogood[: now["nogoods"]]
        burden = nogood["levels"] * np.sqrt(self.conflicts - nogood["used"] + 100.0)
        nogood["count"][np.argpartition(burden, len(burden) // 2)[len(burden) // 2 :]] = 0
        state.first_watch[:], now["attached"] = 0, 0

    def _learn_cycle(self) -> None:
        """Bounds chase each other round a cycle until the horizon, which can be very far."""
        state, now = self._state, self._now
        arcs, step = self._find_cycle()
        if not arcs:
            return
        operation = state.operation
        number, begin = operation["number"].tolist(), operation["begin"].tolist()
        numbers = [self.next_lemma + 1, len(arcs)]
        for first, second in arcs:
            numbers += [number[first] * self.atom_kinds + ORDER_ATOM, second - begin[second]]
        numbers += [CYCLE, *step, 0]
        text = encode_numbers(np.array(numbers))
        state.text[now["text"] : now["text"] + len(text)] = text
        now["text"] += len(text)
        state.entry[now["entries"]] = (self.next_lemma, now["text"], now["uses"])
        now["entries"] += 1

        orders = [state.order[operation["row"][first] + second] for first, second in arcs]
        header = np.array([(0, len(arcs), 1, self.next_lemma, 0)], state.nogood.dtype)
        self.adopt(Parcel(header, np.array(orders, np.int64) | 1 << VARIABLE_BITS))
        now["lemma"] += now["lemma_stride"]

    def _find_cycle(self) -> tuple[list[tuple[int, int]], list[int]]:
        """The orders on a cycle, if there is one, and the numbers of the step that shows it."""
        state = self._state
        cycle = self._cycle_among(self._orders())
        arcs = [(a, b) for a, b in pairwise(cycle) if state.job_next[2 * a] != 2 * b]
        return arcs, [len(cycle) - 1, *state.operation["number"][cycle[1:]].tolist()]

    def _orders(self) -> list[tuple[int, int]]:
        state = self._state
        return state.pair[(state.length < 0) & (state.bound > 0)].tolist()

    def _cycle_among(self, arcs: Iterable[tuple[int, int]]) -> list[int]:
        """Points that each precede the next, by an arc or in their job. The first is the last."""
        graph: TopologicalSorter[int] = TopologicalSorter()
        for first, second in arcs:
            graph.add(second, first)
        for first, node in enumerate(self._state.job_next[::2].tolist()):
            if node != NONE:
                graph.add(node // 2, first)
        try:
            graph.prepare()
        except CycleError as error:
            return error.args[1]
        return []
