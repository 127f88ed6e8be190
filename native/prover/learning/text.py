"""Appending numbers to the proof's text."""

from shopproof.core.jit import inlined
from shopproof.native.prover.learning.state import LEMMA, State


@inlined
def write_rank(state: State, operation: int) -> None:
    write(state, int(operation) - int(state.operation[operation].begin))


@inlined
def write(state: State, number: int) -> None:
    now, rest = state.now[0], int(number)
    size = now.text
    while rest >= 128:
        state.text[size] = rest & 127 | 128
        size, rest = size + 1, rest >> 7
    state.text[size] = rest
    now.text = size + 1


@inlined
def write_members(state: State, position: int) -> None:
    entry = state.trail[position]
    write(state, entry.count)
    for index in range(entry.count):
        write_rank(state, state.members[entry.source + index])


@inlined
def write_lemma(state: State, position: int, rules: int) -> None:
    now = state.now[0]
    lemma = state.uses[now.uses] = state.nogood[state.trail[position].source].lemma
    now.uses += 1
    write(state, lemma * rules + LEMMA)
