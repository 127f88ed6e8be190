"""Bounds that take no search. A schedule that reaches one ends the run."""

import numpy as np

from shopproof.core import Instance
from shopproof.native.kernels.shop import Shop
from shopproof.native.search.dispatch.rules import work_after, work_before


def makespan_bound(shop: Shop) -> int:
    """The longest job, or a machine's load between its earliest start and its shortest tail."""
    head, tail = shop.release[shop.job] + work_before(shop), work_after(shop)
    bound = int((head + shop.duration + tail).max(initial=shop.release.max()))
    if not len(shop.job):
        return bound
    begin = np.unique(shop.machine_begin)[:-1]  # of the machines in use
    load = np.add.reduceat(shop.duration[shop.by_machine], begin)
    before, after = (np.minimum.reduceat(times[shop.by_machine], begin) for times in (head, tail))
    return max(bound, int((before + load + after).max()))


def job_bound(instance: Instance) -> int:
    """The objective if no job ever waited."""
    ends = (job.release + sum(job.durations) for job in instance.jobs)
    return instance.objective.of_ends(instance.jobs, ends)
