"""A permutation flow shop as flat arrays, and the cost of a job order.

Stage i is the i-th machine of the common route. The cost of an order is its objective value or,
if it misses a deadline, INFEASIBLE plus the total time by which it does.
"""

from typing import NamedTuple

import numpy as np

from shopproof.core import Context, Instance, Schedule
from shopproof.core.jit import Array, inlined, integers, kernel, precompile
from shopproof.native.kernels.shop import NEVER

INFEASIBLE = 1 << 61  # above every objective value
UNLIMITED = 1 << 62  # above every cost


class FlowShop(NamedTuple):
    duration: Array  # per job and stage
    release: Array
    deadline: Array  # NEVER for a job without one
    due: Array  # at most the horizon, which no job passes
    weight: Array  # 0 for a job that cannot be tardy, and for all jobs under makespan
    minimises_tardiness: bool
    has_deadlines: bool


def flatten(instance: Instance) -> FlowShop:
    jobs, horizon = instance.jobs, instance.horizon
    dues = [instance.objective.due(job) for job in jobs]
    return FlowShop(
        duration=np.array([j.durations for j in jobs], np.int64),
        release=np.array([j.release for j in jobs], np.int64),
        deadline=np.array([NEVER if j.deadline is None else j.deadline for j in jobs], np.int64),
        due=np.array([horizon if due is None else min(due, horizon) for due in dues], np.int64),
        weight=np.array(
            [j.weight * (instance.objective.due(j) is not None) for j in jobs], np.int64
        ),
        minimises_tardiness=instance.objective.is_sum,
        has_deadlines=any(j.deadline is not None for j in jobs),
    )


def example_shop() -> FlowShop:
    """A shop with the types of every other, to compile kernels for."""
    return flatten(Instance.from_routes([[(0, 1)]]))


def prepare_evaluation() -> None:
    precompile(order_cost, example_shop(), integers(1), integers(1), integers(1))


def evaluate(shop: FlowShop, order: Array) -> tuple[int, Array]:
    """The cost of an order of all jobs, and the end of each job."""
    ends = integers(len(order))
    return int(order_cost(shop, order, integers(shop.duration.shape[1]), ends)), ends


def report_order(shop: FlowShop, order: Array, context: Context) -> int:
    """Offer the order's schedule to the context if it meets the deadlines. Returns its cost."""
    cost, _ = evaluate(shop, order)
    if cost < INFEASIBLE and context.improves(cost):
        context.report_schedule(schedule_of(shop, order), cost)
    return cost


def order_of(shop: FlowShop, schedule: Schedule) -> Array:
    """The job order of a valid schedule. Of jobs that start together, empty ones go first."""
    busy = (shop.duration.sum(axis=1) > 0).tolist()
    return np.array(sorted(range(len(busy)), key=lambda j: (schedule.starts[j], busy[j])), np.int64)


def schedule_of(shop: FlowShop, order: Array) -> Schedule:
    starts = np.empty_like(shop.duration)
    ready = shop.release[order]
    for stage, duration in enumerate(shop.duration[order].T):
        work_before = np.cumsum(duration) - duration
        start = work_before + np.maximum.accumulate(ready - work_before)
        starts[order, stage] = start
        ready = start + duration
    return Schedule(starts.tolist())


@inlined
def append(shop: FlowShop, job: int, free: Array, free_after: Array) -> int:
    """Run the job on stages that are free from these times on. Returns its end."""
    time = shop.release[job]
    for stage in range(len(free)):
        time = max(time, free[stage]) + shop.duration[job, stage]
        free_after[stage] = time
    return time


@inlined
def prepend(shop: FlowShop, job: int, tail: Array, tail_before: Array) -> int:
    """The mirror of `append`, on times to the end. Returns the makespan that the release forces."""
    time = 0
    for done in range(len(tail)):
        stage = len(tail) - 1 - done
        time = max(time, tail[stage]) + shop.duration[job, stage]
        tail_before[stage] = time
    return shop.release[job] + time


@inlined
def tardiness(shop: FlowShop, job: int, end: int) -> int:
    return shop.weight[job] * max(0, end - shop.due[job])


@inlined
def overrun(shop: FlowShop, job: int, end: int) -> int:
    """The time past the job's deadline, capped so that the sum over all jobs fits."""
    if end <= shop.deadline[job]:
        return 0
    return min(end - shop.deadline[job], NEVER // len(shop.deadline))


@inlined
def move(order: Array, source: int, target: int) -> None:
    """Move one job to another position; those in between shift by one."""
    job = order[source]
    for position in range(source, target):
        order[position] = order[position + 1]
    for position in range(source, target, -1):
        order[position] = order[position - 1]
    order[target] = job


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def order_cost(shop: FlowShop, order: Array, free: Array, ends: Array) -> int:
    """The cost of the order. Leaves each job's end in `ends`; `free` is scratch."""
    for stage in range(len(free)):
        free[stage] = 0
    late = missed = end = 0
    for job in order:
        end = ends[job] = append(shop, job, free, free)
        late += tardiness(shop, job, end)
        missed += overrun(shop, job, end)
    if missed:
        return INFEASIBLE + missed
    return late if shop.minimises_tardiness else end
