"""Atoms and steps in the numbers of a proof with choices."""

from shopproof.core.jit import inlined
from shopproof.native.prover.learning.choices.loads import window_length
from shopproof.native.prover.learning.model import Choices
from shopproof.native.prover.learning.state import (
    ARC,
    CHOICE,
    CLASH,
    FIT,
    GIVEN,
    JOB,
    LEMMA,
    LOAD,
    PAIR,
    TARDINESS,
    State,
)
from shopproof.native.prover.learning.text import write, write_lemma, write_members, write_rank

RULES = 16
ATOM_KINDS, ORDER_ATOM, CHOICE_ATOM = 4, 2, 3


@inlined
def write_atom(state: State, choices: Choices, x: int) -> None:
    first, second = state.pair[x].first, state.pair[x].second
    if state.length[x] >= 0:
        write(state, (x >> 1) * ATOM_KINDS + (x & 1))
        write(state, abs(state.variable[x].assumed))
    elif choices.option[first].duration and choices.option[second].duration:
        write(state, state.operation[first].number * ATOM_KINDS + ORDER_ATOM)
        write_rank(state, second)
    else:  # the marker is its machine's last
        write(state, state.operation[min(first, second)].number * ATOM_KINDS + CHOICE_ATOM)
        write(state, int(first > second))


@inlined
def write_step(state: State, choices: Choices, position: int) -> None:
    entry = state.trail[position]
    x, rule = int(entry.variable), int(entry.rule)
    if rule == LEMMA:
        write_lemma(state, position, RULES)
    elif rule in (JOB, TARDINESS):
        write(state, x * RULES + rule)
    elif rule == CHOICE:
        write(state, 2 * choices.option[entry.source].point * RULES + CHOICE)
    elif rule == LOAD:
        _write_load(state, choices, int(entry.source))
    elif rule == PAIR:
        _write_code(state, int(state.pair[x].second), 0, PAIR)
        write_rank(state, state.pair[x].first)
    elif rule in (FIT, CLASH):
        _write_code(state, int(state.pair[x].first), 0, rule)
        if rule == CLASH:
            write_rank(state, entry.source)
    elif rule == ARC:
        _write_code(state, int(entry.count), x & 1, ARC)
        write_rank(state, entry.source)
    elif rule != GIVEN:
        _write_code(state, int(state.members[entry.source + entry.count]), x & 1, rule)
        write_members(state, position)


@inlined
def _write_code(state: State, task: int, side: int, rule: int) -> None:
    write(state, (2 * state.operation[task].number + side) * RULES + rule)


@inlined
def _write_load(state: State, choices: Choices, weighing: int) -> None:
    weights, count = choices.weight[weighing], 0
    for weight in weights:
        count += weight > 0
    write(state, LOAD)
    write(state, count)
    for machine in range(len(weights)):
        if weights[machine]:
            write(state, choices.margin[machine].number)
            write(state, weights[machine])
            write(state, choices.margin[machine].head)
            write(state, window_length(state, choices, machine))
