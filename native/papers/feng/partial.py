"""A partial schedule that grows and shrinks at its end, and the bounds B1 and B2 on it."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers
from shopproof.native.kernels.shop import NONE, Shop


class Partial(NamedTuple):
    next_operation: Array  # per job: the paper's set S; NONE once the job is complete
    job_free: Array
    machine_free: Array  # U_k
    machine_work: Array  # V_k: the unscheduled work
    job_work: Array  # per operation, R_i: its duration and all that follow in its job
    start: Array
    job_free_before: Array  # per operation, to take it out again
    machine_free_before: Array


def empty_partial(shop: Shop) -> Partial:
    size, machines = len(shop.job), len(shop.machine_begin) - 1
    first, end = shop.job_begin[:-1], shop.job_begin[1:]
    work_before = np.concatenate([integers(1), np.cumsum(shop.duration)])
    machine_work = integers(machines)
    np.add.at(machine_work, shop.machine, shop.duration)
    return Partial(
        next_operation=np.where(first < end, first, NONE),
        job_free=shop.release.copy(),
        machine_free=integers(machines),
        machine_work=machine_work,
        job_work=work_before[end[shop.job]] - work_before[:-1],
        start=integers(size),
        job_free_before=integers(size),
        machine_free_before=integers(size),
    )


def root_bound(shop: Shop, partial: Partial) -> int:
    """B12 of the empty schedule."""
    jobs = (shop.release[shop.job] + partial.job_work).max(initial=0)
    return int(max(jobs, shop.release.max(), partial.machine_work.max()))


@inlined
def earliest_start(shop: Shop, partial: Partial, operation: int) -> int:
    return max(partial.job_free[shop.job[operation]], partial.machine_free[shop.machine[operation]])


@inlined
def append(shop: Shop, partial: Partial, operation: int) -> None:
    job, machine = shop.job[operation], shop.machine[operation]
    start = earliest_start(shop, partial, operation)
    partial.start[operation] = start
    partial.job_free_before[operation] = partial.job_free[job]
    partial.machine_free_before[operation] = partial.machine_free[machine]
    partial.job_free[job] = partial.machine_free[machine] = start + shop.duration[operation]
    partial.machine_work[machine] -= shop.duration[operation]
    partial.next_operation[job] = shop.job_successor[operation]


@inlined
def retract(shop: Shop, partial: Partial, operation: int) -> None:
    job, machine = shop.job[operation], shop.machine[operation]
    partial.job_free[job] = partial.job_free_before[operation]
    partial.machine_free[machine] = partial.machine_free_before[operation]
    partial.machine_work[machine] += shop.duration[operation]
    partial.next_operation[job] = operation


@inlined
def bound_after(shop: Shop, partial: Partial, operation: int, rival_work: int) -> int:
    """The terms of B1 and B2 that appending the operation can raise; no term ever falls.

    `rival_work` is the most work left in another job that waits for the same machine.
    """
    start = earliest_start(shop, partial, operation)
    end = start + shop.duration[operation]
    bound = max(end + rival_work, start + partial.machine_work[shop.machine[operation]])
    successor = shop.job_successor[operation]
    if successor != NONE:
        ready = max(end, partial.machine_free[shop.machine[successor]])
        bound = max(bound, ready + partial.job_work[successor])
    return bound
