"""Certificates from one job or one machine, in O(n log n) at any size."""

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shopproof.core import Instance
from shopproof.core.certificate import Proof
from shopproof.core.jit import Array
from shopproof.native.kernels.shop import NEVER, Shop, has_impossible_job
from shopproof.native.prover.blocks import pack_numbers
from shopproof.native.prover.portfolio.proved import Proved
from shopproof.native.search.tabu.bounds import job_bound


def instant_proof(instance: Instance, shop: Shop) -> Proved:
    if has_impossible_job(instance):
        return Proved(None, Proof.BOUNDS, list)
    before = np.concatenate(([0], np.cumsum(shop.duration)))
    head = shop.release[shop.job] + before[:-1] - before[shop.job_begin[shop.job]]
    tail = before[shop.job_begin[shop.job + 1]] - before[1:]
    if (shop.deadline < NEVER).any():
        lateness, group = _worst_machine(shop, head, tail - shop.deadline[shop.job], 0)
        if lateness > 0:
            return _from_group(instance, None, group)

    if instance.objective.is_sum:
        return Proved(job_bound(instance), Proof.BOUNDS, list)
    longest_job = int((shop.release + np.diff(before[shop.job_begin])).max())
    return _from_group(instance, *_worst_machine(shop, head, tail, longest_job))


def _from_group(instance: Instance, bound: int | None, group: Array) -> Proved:
    def write_blocks() -> list[bytes]:
        # This kind of proof numbers zero-length operations too.
        numbers = np.flatnonzero([duration for job in instance.jobs for duration in job.durations])
        return [pack_numbers(numbers[group])] if len(group) else []

    return Proved(bound, Proof.BOUNDS, write_blocks)


def _worst_machine(shop: Shop, head: Array, tail: Array, floor: int) -> tuple[int, Array]:
    """The set of one machine's operations with the most least head + work + least tail.

    It is empty unless that sum is above `floor`.
    """
    best, worst = floor, np.empty(0, np.int64)
    for group in _machines(shop):
        if head[group].max() + shop.duration[group].sum() + tail[group].max() <= best:
            continue
        group = group[np.argsort(head[group], kind="stable")]
        columns = (column[group].tolist() for column in (head, shop.duration, tail))
        value, critical_tail = max(_preemptive_schedule(*columns))
        if value > best:
            group = group[tail[group] >= critical_tail]
            ends = head[group] + np.cumsum(shop.duration[group][::-1])[::-1]
            best, worst = value, group[ends.argmax() :]
    return best, worst


def _machines(shop: Shop) -> Iterator[Array]:
    for begin, end in pairwise(np.unique(shop.machine_begin).tolist()):
        yield shop.by_machine[begin:end]


def _preemptive_schedule(
    heads: list[int], durations: list[int], tails: list[int]
) -> Iterator[tuple[int, int]]:
    """Jackson's rule, always the longest tail: yields each operation's end + tail, and its tail."""
    waiting: list[tuple[int, int]] = []
    following = [*heads[1:], NEVER]
    for time, duration, tail, until in zip(heads, durations, tails, following, strict=True):
        heapq.heappush(waiting, (-tail, duration))
        while waiting and time + waiting[0][1] <= until:
            minus_tail, left = heapq.heappop(waiting)
            time += left
            yield time - minus_tail, -minus_tail
        if waiting:
            heapq.heapreplace(waiting, (waiting[0][0], waiting[0][1] - (until - time)))
