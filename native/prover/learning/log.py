"""Writing the proof as it is found, in the very bytes of a certificate."""

from shopproof.core.jit import inlined, routine
from shopproof.native.kernels.shop import NONE
from shopproof.native.prover.learning.bits import lowest_bit
from shopproof.native.prover.learning.state import (
    ARC,
    EDGE,
    ENERGY,
    GIVEN,
    LEMMA,
    PAIR,
    WORD_BITS,
    State,
)

RULES = 8
ATOM_KINDS, ORDER_ATOM = 3, 2


@inlined
def mark_step(state: State, position: int) -> None:
    state.step[position // WORD_BITS] |= 1 << position % WORD_BITS


@inlined
def is_step(state: State, position: int) -> bool:
    return state.step[position // WORD_BITS] >> position % WORD_BITS & 1 == 1


@routine
def log_record(state: State, lemma: int) -> None:
    """The marked steps as the proof of the learned nogood or, if lemma is NONE, of root facts."""
    now = state.now[0]
    if now.unlogged:  # only to measure what logging costs
        for word in range(now.trail // WORD_BITS + 1):
            state.step[word] = 0
        return
    _write(state, lemma + 1)
    if lemma != NONE:
        _write(state, now.learned)
        for index in range(now.learned):
            _write_atom(state, state.learned[index])
    for word in range(now.trail // WORD_BITS + 1):
        bits, state.step[word] = state.step[word], 0
        while bits:
            _write_step(state, word * WORD_BITS + lowest_bit(bits))
            bits &= bits - 1
    _write(state, 0)
    entry = state.entry[now.entries]
    entry.lemma, entry.text_end, entry.uses_end = lemma, now.text, now.uses
    now.entries += 1


@inlined
def _write_atom(state: State, x: int) -> None:
    if state.length[x] < 0:
        _write(state, state.operation[state.pair[x].first].number * ATOM_KINDS + ORDER_ATOM)
        _write_rank(state, state.pair[x].second)
    else:
        _write(state, state.operation[x >> 1].number * ATOM_KINDS + (x & 1))
        _write(state, abs(state.variable[x].assumed))


@inlined
def _write_step(state: State, position: int) -> None:
    now, entry = state.now[0], state.trail[position]
    x, rule = entry.variable, entry.rule
    if rule == LEMMA:
        lemma = state.uses[now.uses] = state.nogood[entry.source].lemma
        now.uses += 1
        _write(state, lemma * RULES + LEMMA)
    elif rule == PAIR:
        _write(state, 2 * state.operation[state.pair[x].second].number * RULES + PAIR)
        _write_rank(state, state.pair[x].first)
    elif rule != GIVEN:
        _write(state, (2 * state.operation[x >> 1].number + (x & 1)) * RULES + rule % RULES)
        if rule == ARC:
            _write_rank(state, entry.source >> 1)
        elif rule in (ENERGY, EDGE):
            _write(state, entry.count)
            for index in range(entry.count):
                _write_rank(state, state.members[entry.source + index])


@inlined
def _write_rank(state: State, operation: int) -> None:
    _write(state, int(operation) - int(state.operation[operation].begin))


@inlined
def _write(state: State, number: int) -> None:
    now, rest = state.now[0], int(number)
    size = now.text
    while rest >= 128:
        state.text[size] = rest & 127 | 128
        size, rest = size + 1, rest >> 7
    state.text[size] = rest
    now.text = size + 1
