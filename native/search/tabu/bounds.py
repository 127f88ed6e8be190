"""Bounds that take no search. A schedule that reaches one ends the run."""

from collections.abc import Iterator

import numpy as np

from shopproof.core import Instance
from shopproof.core.jit import Array
from shopproof.native.kernels.options import Options
from shopproof.native.kernels.shop import Shop
from shopproof.native.search.dispatch.rules import work_after, work_before

_MACHINE_SETS = 32


def makespan_bound(shop: Shop) -> int:
    """The longest job, or a machine's load between its earliest start and its shortest tail."""
    head, tail, bound = _alone(shop)
    if not len(shop.job):
        return bound
    begin = np.unique(shop.machine_begin)[:-1]  # of the machines in use
    load = np.add.reduceat(shop.duration[shop.by_machine], begin)
    before, after = (np.minimum.reduceat(times[shop.by_machine], begin) for times in (head, tail))
    return max(bound, int((before + load + after).max()))


def flexible_bound(shop: Shop, options: Options) -> int:
    """The longest job, or the work that cannot leave a set of machines, shared out evenly."""
    head, tail, bound = _alone(shop)
    if not len(shop.job):
        return bound
    for inside in _busy_sets(shop, options):
        kept = np.logical_and.reduceat(inside[options.machine], options.begin[:-1])
        # Were the machines alike, some best schedule would use this many of them.
        used = int(min(inside.sum(), kept.sum()))
        idle = sum(sum(np.sort(times[kept])[:used].tolist()) for times in (head, tail))
        bound = max(bound, -(-(idle + int(shop.duration[kept].sum())) // used))
    return bound


def _busy_sets(shop: Shop, options: Options) -> Iterator[Array]:
    """All machines, and those sets of an operation's machines that have most work per machine."""
    machines = np.arange(options.machine_count)
    yield machines >= 0
    code = np.random.default_rng(0).integers(1 << 62, size=len(machines))
    codes = np.add.reduceat(code[options.machine], options.begin[:-1])
    _, example, kind = np.unique(codes, return_index=True, return_inverse=True)
    load = np.bincount(kind, shop.duration / np.diff(options.begin))
    for operation in example[np.argsort(-load)[:_MACHINE_SETS]]:
        begin, end = options.begin[operation : operation + 2]
        yield np.isin(machines, options.machine[begin:end])


def _alone(shop: Shop) -> tuple[Array, Array, int]:
    """Heads, tails and the makespan if no job ever waited."""
    head, tail = shop.release[shop.job] + work_before(shop), work_after(shop)
    return head, tail, int((head + shop.duration + tail).max(initial=shop.release.max()))


def job_bound(instance: Instance) -> int:
    """The objective if no job ever waited."""
    ends = (job.release + sum(job.durations) for job in instance.jobs)
    return instance.objective.of_ends(instance.jobs, ends)
