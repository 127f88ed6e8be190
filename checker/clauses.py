"""Proofs by clauses, for job shops: replaying each record's steps, with no search.

Each number of the proof has its range tested here, as it is read. The rules rely on that.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from shopproof.checker import rules
from shopproof.checker.rejection import Rejection
from shopproof.checker.windows import Windows, close_record, initial_windows, order, raise_bound
from shopproof.core import Instance
from shopproof.core.jit import Array, checked_kernel, checked_routine, integers, record

END = 0
TARDINESS, JOB, ARC, PAIR, PREDECESSORS, EDGE, LEMMA, CYCLE = range(8)
MAX_LEMMAS = 1 << 25
MAX_ATOMS = 1 << 26
MAX_ATOM_TIME = 10**13


class Proof(NamedTuple):
    now: Array  # one record: position in the block, atoms stored, records and steps replayed
    begin: Array  # lemma k has the atoms from begin[k] up to end[k]; end[k] is 0 until it is proved
    end: Array
    variable: Array
    value: Array
    listed_in: Array  # per rank or operation: the last step that listed it


def check(instance: Instance, bound: int | None, blocks: Iterator[Array]) -> set[int]:
    jobs = next(blocks, integers(0)).tolist()
    if not jobs or jobs[0] != len(jobs) - 1 or max(jobs[1:], default=0) >= len(instance.jobs):
        raise Rejection("the proof does not begin with the jobs whose deadlines it uses")
    windows = initial_windows(instance, bound, set(jobs[1:]))
    now = record(position=int, atoms=int, records=int, steps=int)
    empty = np.zeros(0, np.int32)
    proof = Proof(now, empty, empty, empty, integers(0), integers(len(windows.job)))
    for block in blocks:
        proof = _with_room(proof, block)
        try:
            _replay(windows, proof, block)
        except Rejection as fault:
            raise Rejection(f"record {now['records'][0]} of the proof {fault}") from None
    if not windows.now["contradiction"][0]:
        raise Rejection("the proof ends without a contradiction")
    return set(jobs[1:])


@cache
def prepare() -> None:
    with suppress(Rejection):
        check(Instance.from_routes([[(0, 1)]]), 1, iter([integers(1), integers(2)]))


def _with_room(proof: Proof, block: Array) -> Proof:
    def grown(array: Array, size: int, limit: int) -> Array:
        if min(size, limit) <= len(array):
            return array
        larger = np.zeros(min(4 * size, limit), array.dtype)  # takes memory only as it fills
        larger[: len(array)] = array
        return larger

    lemmas, atoms = int(block.max()) + 1, int(proof.now["atoms"][0]) + len(block)
    return proof._replace(
        begin=grown(proof.begin, lemmas, MAX_LEMMAS),
        end=grown(proof.end, lemmas, MAX_LEMMAS),
        variable=grown(proof.variable, atoms, MAX_ATOMS),
        value=grown(proof.value, atoms, MAX_ATOMS),
    )


@checked_kernel
def _replay(windows: Windows, proof: Proof, block: Array) -> None:
    now = proof.now[0]
    now.position = 0
    while now.position < len(block) and not windows.now[0].contradiction:
        now.records += 1
        lemma, begin = _take(proof, block) - 1, now.atoms
        if lemma >= len(proof.end):
            raise Rejection("has a lemma number above the format's limit")
        if lemma >= 0:
            for _ in range(_take_count(proof, block)):
                _assume(windows, proof, block)
        code = _take(proof, block)
        while code != END:
            now.steps += 1
            # A contradiction may come sooner than the prover thought; the rest is then moot.
            if not _step(windows, proof, block, code) and not windows.now[0].contradiction:
                raise Rejection("does not follow: the premise of a step fails")
            code = _take(proof, block)
        if lemma >= 0:
            if not windows.now[0].contradiction:
                raise Rejection("does not follow: its lemma reaches no contradiction")
            proof.begin[lemma], proof.end[lemma] = begin, now.atoms
        close_record(windows, lemma < 0)


@checked_routine
def _assume(windows: Windows, proof: Proof, block: Array) -> None:
    operation, kind = divmod(_take(proof, block), 3)
    argument = _take(proof, block)
    _require_operation(windows, operation)
    if kind == 2:
        _require_rank(windows, operation, argument)
        x, value = order(windows, operation, argument), 1
    elif argument > MAX_ATOM_TIME:
        raise Rejection("has a time above the format's limit")
    else:
        x, value = 2 * operation + kind, -argument if kind else argument
    now = proof.now[0]
    if now.atoms >= len(proof.variable):
        raise Rejection("passes the format's limit on atoms")
    proof.variable[now.atoms], proof.value[now.atoms] = x, value
    now.atoms += 1
    raise_bound(windows, x, value)


@checked_routine
def _step(windows: Windows, proof: Proof, block: Array, code: int) -> bool:
    """Read one step and apply it. Returns whether its premise holds."""
    subject, rule = code >> 3, code & 7
    if rule == LEMMA:
        if subject >= len(proof.end) or proof.end[subject] == 0:
            return False
        begin, end = proof.begin[subject], proof.end[subject]
        return rules.lemma_rule(windows, proof.variable[begin:end], proof.value[begin:end])
    if rule == CYCLE and subject != 0:
        raise Rejection("has a cycle step whose subject is not 0")
    _require_operation(windows, subject >> 1)
    if rule == TARDINESS:
        if subject & 1 == 0:
            raise Rejection("has a tardiness step whose subject is even")
        return rules.tardiness_rule(windows, subject)
    if rule == JOB:
        return rules.job_rule(windows, subject)
    if rule == PAIR:
        rank = _take(proof, block)
        _require_rank(windows, subject >> 1, rank)
        return rules.pair_rule(windows, subject, rank)
    count = 1 if rule == ARC else _take_count(proof, block)
    now = proof.now[0]
    for _ in range(count):
        number = _take(proof, block)
        if rule == CYCLE:
            _require_operation(windows, number)
        else:
            _require_rank(windows, subject >> 1, number)
        if proof.listed_in[number] == now.steps:
            raise Rejection("has a list with the same number twice")
        proof.listed_in[number] = now.steps
    listed = block[now.position - count : now.position]
    if rule == CYCLE:
        return rules.cycle_rule(windows, listed)
    if rule == EDGE:
        return rules.edge_rule(windows, subject, listed)
    return rules.predecessors_rule(windows, subject, listed)


@checked_routine
def _take(proof: Proof, block: Array) -> int:
    position = proof.now[0].position
    if position >= len(block):
        raise Rejection("is cut short by the end of its block")
    proof.now[0].position = position + 1
    return block[position]


@checked_routine
def _take_count(proof: Proof, block: Array) -> int:
    count = _take(proof, block)
    if count == 0:
        raise Rejection("has an empty list")
    return count


@checked_routine
def _require_operation(windows: Windows, operation: int) -> None:
    if operation >= len(windows.job):
        raise Rejection("names an operation that does not exist")


@checked_routine
def _require_rank(windows: Windows, operation: int, rank: int) -> None:
    if rank >= windows.peers[operation] or rank == windows.rank[operation]:
        raise Rejection("has a rank that names no other operation of the machine")
