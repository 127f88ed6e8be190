"""One block of a proof by a tree: a stack of states, and records that branch on the top ones.

A state's row holds when each stage is free, how long the jobs placed last need from each stage on,
each job's place in the order (from 1, or 0 if it is unplaced), and how many are placed at each end.
"""

import numpy as np

from shopproof.checker.rejection import Rejection
from shopproof.checker.tree.bounds import Batch, bound_children, new_batch
from shopproof.core.jit import Array, checked_routine, inlined, kernel

MAX_STACK_NUMBERS = 1 << 24
MAX_BATCH = 512
MAX_JOBS_OR_STAGES = 1000
BITS = 56


def check_piece(duration: Array, bound: int, block: Array) -> tuple[Array, Array]:
    """The places of the states that it starts from, and of those that it leaves open."""
    jobs, stages = duration.shape
    width, count = 2 * stages + jobs + 2, int(block[0])
    if max(jobs, stages) > MAX_JOBS_OR_STAGES:
        raise Rejection("the instance is too large for a proof by a tree")
    stack = np.empty((MAX_STACK_NUMBERS // width, width), duration.dtype)
    if not 1 <= count <= len(stack) or len(block) < 1 + count * jobs:
        raise Rejection("a block does not begin with its states")
    started, records = block[1 : 1 + count * jobs].reshape(count, jobs), block[1 + count * jobs :]
    if started.max() > jobs:
        raise Rejection("a state has a place that does not exist")
    stack[:count] = 0
    _set_up(duration, started, stack, np.empty(jobs + 1, np.int64))
    top = _replay(duration, bound, records, stack, count, new_batch(duration, MAX_BATCH))
    return started.astype(np.int16), stack[:top, 2 * stages : -2].astype(np.int16)


@kernel
def _set_up(duration: Array, started: Array, stack: Array, order: Array) -> None:
    """The placed jobs must fill a stretch at each end of the order, and leave a gap."""
    jobs = len(duration)
    for state in range(len(started)):
        placed = 0
        for place in range(jobs + 1):
            order[place] = -1
        for job in range(jobs):
            order[started[state, job]] = job
            placed += started[state, job] > 0
        first, last = 1, jobs
        while first <= jobs and order[first] >= 0:
            _place(duration, stack[state], order[first], 0)
            first += 1
        while last > first and order[last] >= 0:
            _place(duration, stack[state], order[last], 1)
            last -= 1
        if placed == jobs or placed != first - 1 + jobs - last:
            raise Rejection("a state's places are not a beginning and an end with a gap between")


@kernel
def _replay(
    duration: Array, bound: int, records: Array, stack: Array, top: int, batch: Batch
) -> int:
    position = 0
    while position < len(records):
        if position + 2 > len(records):
            raise Rejection("a record is cut short by the end of its block")
        target, count = records[position], records[position + 1]
        if target < bound or not 1 <= count <= min(top, MAX_BATCH):
            raise Rejection("a record has a target below the bound, or a count out of range")
        bits, position = position + 2, position + 2 + (count + BITS - 1) // BITS
        if position > len(records):
            raise Rejection("a record is cut short by the end of its block")
        top -= count
        for state in range(count):
            batch.backward[state] = records[bits + state // BITS] >> state % BITS & 1
            _copy(stack[top + state], batch.rows[state])
        bound_children(duration, batch, count)
        for job in range(len(duration)):
            bounds, placed = batch.bound[0, job], batch.placed[job]
            for state in range(count):
                if bounds[state] < target and not placed[state]:
                    _push_child(duration, batch.rows[state], job, batch.backward[state], stack, top)
                    top += 1
    return top


@checked_routine
def _push_child(
    duration: Array, row: Array, job: int, backward: int, stack: Array, top: int
) -> None:
    if row[len(row) - 2] + row[len(row) - 1] + 1 == len(duration):
        raise Rejection("a whole order is below its record's target")
    if top == len(stack):
        raise Rejection("the stack is larger than the format allows")
    _copy(row, stack[top])
    _place(duration, stack[top], job, backward)


@inlined
def _place(duration: Array, row: Array, job: int, backward: int) -> None:
    (jobs, stages), time = duration.shape, 0
    times = row[stages : 2 * stages] if backward else row[:stages]
    for done in range(stages):
        stage = stages - 1 - done if backward else done
        time = times[stage] = max(time, times[stage]) + duration[job, stage]
    ends = row[2 * stages + jobs :]
    row[2 * stages + job] = jobs - ends[1] if backward else ends[0] + 1
    ends[backward] += 1


@inlined
def _copy(source: Array, target: Array) -> None:
    for column in range(len(source)):
        target[column] = source[column]
