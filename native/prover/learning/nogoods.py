"""Propagating learned nogoods, each watched by two of its atoms that do not hold yet."""

from shopproof.core.jit import inlined, routine
from shopproof.native.prover.learning.model import value_of, variable_of
from shopproof.native.prover.learning.state import LEMMA, State
from shopproof.native.prover.learning.trail import holds, negation, push_atom


@inlined
def bucket_of(state: State, x: int, value: int) -> int:
    return state.variable[x].bucket + (value >> state.now[0].shift)


@inlined
def _watch(state: State, index: int, packed: int, blocker: int) -> None:
    bucket = bucket_of(state, variable_of(packed), value_of(packed))
    watch = state.watch[index]
    watch.value, watch.blocker, watch.next = value_of(packed), blocker, state.first_watch[bucket]
    state.first_watch[bucket] = index


@routine
def attach(state: State, index: int) -> None:
    """Watch a nogood's first two atoms. Its watches are numbered 2 * index + 2 and the next."""
    begin = state.nogood[index].begin
    for which in range(2):
        blocker = negation(state.length, state.atoms[begin + 1 - which])
        _watch(state, 2 * index + 2 + which, state.atoms[begin + which], blocker)


@inlined
def visit_watches(state: State, x: int, old: int, new: int) -> bool:
    """Look at the nogoods whose watched atom came true as x rose. False on a conflict."""
    for bucket in range(bucket_of(state, x, old + 1), bucket_of(state, x, new) + 1):
        previous, index = 0, int(state.first_watch[bucket])
        while index:
            watch = state.watch[index]
            following = int(watch.next)
            if not old < watch.value <= new or holds(state.bound, watch.blocker):
                previous, index = index, following
                continue
            nogood = index // 2 - 1
            replacement = _find_replacement(state, nogood, x, index)
            if replacement:
                if previous:
                    state.watch[previous].next = following
                else:
                    state.first_watch[bucket] = following
                _watch(state, index, state.atoms[replacement], watch.blocker)
            else:
                previous = index
                unit = not holds(state.bound, watch.blocker)
                if unit and not push_atom(state, watch.blocker, LEMMA, nogood):
                    return False
            index = following
    return True


@inlined
def _find_replacement(state: State, nogood: int, x: int, watch: int) -> int:
    """Move an atom that does not hold to second place and return that place, or else 0.

    The watch's blocker becomes the negation of the other watched atom.
    """
    atoms, begin = state.atoms, int(state.nogood[nogood].begin)
    if variable_of(atoms[begin]) == x:
        atoms[begin], atoms[begin + 1] = atoms[begin + 1], atoms[begin]
    blocker = state.watch[watch].blocker = negation(state.length, atoms[begin])
    if not holds(state.bound, blocker):
        for position in range(begin + 2, begin + state.nogood[nogood].count):
            if not holds(state.bound, atoms[position]):
                atoms[begin + 1], atoms[position] = atoms[position], atoms[begin + 1]
                return begin + 1
    return 0


@routine
def attach_pending(state: State) -> bool:
    """At the root, simplify, pack and watch the nogoods not yet attached. False on a conflict.

    Those with count 0 are dropped.
    """
    now = state.now[0]
    first, end = now.attached, now.nogoods
    if first < end:
        now.nogoods, now.atoms = first, state.nogood[first].begin
    for index in range(first, end):
        nogood, begin = state.nogood[index], now.atoms
        size, useless = 0, nogood.count == 0
        for position in range(nogood.begin, nogood.begin + nogood.count):
            packed = state.atoms[position]
            useless |= holds(state.bound, negation(state.length, packed))
            state.atoms[begin + size] = packed
            size += not holds(state.bound, packed)
        if useless:
            continue
        kept = now.nogoods
        state.nogood[kept] = nogood
        state.nogood[kept].begin, state.nogood[kept].count = begin, size
        now.nogoods, now.atoms = kept + 1, begin + size
        if size > 1:
            attach(state, kept)
        elif not push_atom(state, negation(state.length, state.atoms[begin]), LEMMA, kept):
            return False
    now.attached = now.nogoods
    return True
