"""Flow-shop proofs: lemmas about partial orders, each resting on lemmas with one job fewer.

A state is a set of unplaced jobs and a row: the cost so far, when each stage is free after the
jobs placed first and, for makespan, how long those placed last need from each stage on. Its lemma
says that no completion beats the bound. docs/certificates-flowshop.md proves each rule.
"""

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

import numpy as np

from shopproof.checker.rejection import Rejection
from shopproof.core import Instance, Objective, Problem
from shopproof.core.instance import MAX_OBJECTIVE
from shopproof.core.jit import Array, checked_kernel, checked_routine, integers, precompile

MAX_LAYER_NUMBERS = 1 << 25
MAX_PAIR_WORK = 10**9
NEVER = 1 << 60


class Shop(NamedTuple):
    """The jobs, numbered by deadline and then release. Under makespan every weight is 0."""

    duration: Array
    after: Array  # per job and stage: the job's work on later stages
    release: Array
    deadline: Array
    due: Array
    weight: Array
    horizon: int
    scale: int  # the shares that make up a job's whole weight; 0 under makespan
    used: Array  # 1 for a job whose deadline a rule has relied on


class Lemmas(NamedTuple):
    """States that all have the same number of unplaced jobs, grouped by their set."""

    jobs: Array  # per set
    counts: Array  # per set: how many of the rows are its states
    rows: Array


class Reasons(NamedTuple):
    links: Array  # per set and job: 1 + the set below that lacks this job, or 0
    shares: Array  # per set, job and stage
    backward: Array  # per state: 1 if its children place a job last
    covers: Array  # per state and job: 1 + the linked set's state that covers the child, or 0


class Scratch(NamedTuple):
    first: Array  # per unplaced job: the row if it is placed first
    last: Array  # and if it is placed last
    load: Array  # per stage: the work of the set
    head: Array  # per stage: no unplaced job starts earlier
    tail: Array  # per stage: no unplaced job leaves less time to go
    price: Array  # per stage: the sum of weight times share
    own: Array  # per unplaced job: its fixed terms in the tardiness bound, with earlier pairs
    spare: Array  # per unplaced job: its weight times the shares not given to a stage
    pairs: Array  # per unplaced job: its pair terms with the jobs listed later


def prepare() -> None:
    shop, _ = _flatten(Instance.from_routes([[(0, 1)]]))
    lemmas, reasons = _parse(shop, np.array([1, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0], np.int64))
    precompile(_covers_exist, lemmas.counts, reasons, lemmas.counts)
    precompile(_check_lemmas, shop, 0, lemmas, reasons, lemmas, integers(1), _scratch(shop, 1))


def check(instance: Instance, bound: int | None, blocks: Iterable[Array]) -> set[int]:
    if instance.problem is not Problem.FLOWSHOP:
        raise Rejection("a proof over prefixes holds only for permutation flow shops")
    shop, by_deadline = _flatten(instance)
    target = MAX_OBJECTIVE + 1 if bound is None else bound
    below, starts = Lemmas(integers((0, 0)), integers(0), integers((0, 0))), integers(0)
    layer: list[Lemmas] = []
    size = stored = 0
    for block in blocks:
        lemmas, reasons = _parse(shop, block)
        if layer and lemmas.jobs.shape[1] != size:
            if lemmas.jobs.shape[1] != size + 1:
                raise Rejection("each layer must have one unplaced job more than the one before")
            below = Lemmas(*map(np.concatenate, zip(*layer, strict=True)))
            starts, layer, stored = np.cumsum(below.counts) - below.counts, [], 0
        size = lemmas.jobs.shape[1]
        stored += 4096 + sum(part.size for part in lemmas)
        if stored > MAX_LAYER_NUMBERS:
            raise Rejection("a layer of the proof is larger than the format allows")
        _check_references(lemmas, reasons, below)
        if not _check_lemmas(shop, target, lemmas, reasons, below, starts, _scratch(shop, size)):
            raise Rejection(f"a lemma about {size} unplaced jobs does not follow from its reasons")
        layer.append(Lemmas(*map(np.copy, lemmas)))
    if size != len(instance.jobs) or layer[0].rows[0].any():
        raise Rejection("the proof does not end with the state in which no job is placed")
    return {by_deadline[job] for job in np.flatnonzero(shop.used)}


def _flatten(instance: Instance) -> tuple[Shop, list[int]]:
    horizon, tardy = instance.horizon, instance.objective is Objective.WEIGHTED_TARDINESS
    deadlines = [NEVER if job.deadline is None else job.deadline for job in instance.jobs]
    order = sorted(range(len(deadlines)), key=lambda j: (deadlines[j], instance.jobs[j].release))
    jobs = [instance.jobs[index] for index in order]
    weights = [job.weight if tardy and job.due is not None else 0 for job in jobs]
    dues = [min(job.due or 0, horizon) for job in jobs]
    duration = np.array([job.durations for job in jobs], np.int64)
    after = duration.sum(axis=1, keepdims=True) - duration.cumsum(axis=1)
    columns = np.array([[job.release for job in jobs], sorted(deadlines), dues, weights], np.int64)
    # With this scale no sum in the tardiness bound passes 8 * 10**18.
    scale = min(100, 2 * MAX_OBJECTIVE // max(1, sum(weights) * horizon)) if tardy else 0
    return Shop._make((duration, after, *columns, horizon, scale, integers(len(jobs)))), order


def _parse(shop: Shop, block: Array) -> tuple[Lemmas, Reasons]:
    job_count, stages = shop.duration.shape
    if len(block) < 3:
        raise Rejection("a block is too short to state its sizes")
    size, sets, states = (int(block[index]) for index in range(3))
    priced, width = (stages, 1 + stages) if shop.scale else (0, 1 + 2 * stages)
    shapes = [(sets, size), (sets,), (states, width)]
    shapes += [(sets, size), (sets, size, priced), (states,), (states, size)]
    if min(size, sets, states) < 1 or 3 + sum(map(prod, shapes)) != len(block):
        raise Rejection("the length of a block does not match its sizes")
    parts, end = [], 3
    for shape in shapes:
        start, end = end, end + prod(shape)
        parts.append(block[start:end].reshape(shape))
    (jobs, counts, rows), reasons = parts[:3], Reasons(*parts[3:])
    if jobs.max() >= job_count or (jobs[:, 1:] <= jobs[:, :-1]).any():
        raise Rejection("a set does not list jobs of the instance in rising order")
    if counts.min() < 1 or counts.max() > states or counts.sum() != states:
        raise Rejection("the sets of a block do not divide its states among them")
    if rows[:, 0].max() > MAX_OBJECTIVE or rows[:, 1:].max() > shop.horizon:
        raise Rejection("a state has a cost or a time out of range")
    if reasons.backward.max() > (0 if priced else 1):
        raise Rejection("a state branches in a way that its objective does not allow")
    if priced and max(reasons.shares.max(), reasons.shares.sum(axis=2).max()) > shop.scale:
        raise Rejection("a job's shares add up to more than its weight")
    if size * size * priced > MAX_PAIR_WORK and reasons.shares.any():
        raise Rejection("a set is too large to have shares")
    return Lemmas(jobs, counts, rows), reasons


def _check_references(lemmas: Lemmas, reasons: Reasons, below: Lemmas) -> None:
    """With the tests in `_parse`, these keep every index of the rules in range."""
    if reasons.links.max() > len(below.jobs):
        raise Rejection("a link names a set that the layer below does not have")
    if not _covers_exist(lemmas.counts, reasons, below.counts):
        raise Rejection("a cover has no link, or names a state that the linked set does not have")


@checked_kernel
def _covers_exist(counts: Array, why: Reasons, counts_below: Array) -> bool:
    end = 0
    for group in range(len(counts)):
        start, end = end, end + counts[group]
        for k, link in enumerate(why.links[group]):
            available = counts_below[link - 1] if link else 0
            for state in range(start, end):
                if why.covers[state, k] > available:
                    return False
    return True


def _scratch(shop: Shop, size: int) -> Scratch:
    stages = shop.duration.shape[1]
    rows = integers((2, size, 1 + 2 * stages))
    return Scratch(*rows, *integers((4, stages)), *integers((3, size)))


@checked_kernel
def _check_lemmas(
    shop: Shop, bound: int, new: Lemmas, why: Reasons, below: Lemmas, starts: Array, work: Scratch
) -> bool:
    end = 0
    for group in range(len(new.jobs)):
        jobs, links, shares = new.jobs[group], why.links[group], why.shares[group]
        for k in range(len(jobs)):
            if links[k] and not _is_without(below.jobs[links[k] - 1], jobs, k):
                return False
        weight = _describe_set(shop, jobs, shares, work)
        start, end = end, end + new.counts[group]
        for state in range(start, end):
            row, backward = new.rows[state], why.backward[state]
            _place_first(shop, jobs, row, work)
            if _misses_deadline(shop, jobs, work):
                continue
            terms = _all_terms(shop, jobs, work) if shop.scale else 0
            if not shop.scale:
                _place_last(shop, jobs, row, work)
            for k in range(len(jobs)):
                child, cover = work.last[k] if backward else work.first[k], why.covers[state, k]
                if cover:
                    link = links[k] - 1
                    lemma, urgent = below.rows[starts[link] + cover - 1], below.jobs[link, 0]
                    holds = _covers(shop, lemma, child, urgent, weight - shop.weight[jobs[k]])
                elif shop.scale:
                    holds = _tardiness_bound(shop, jobs[k], k, shares[k], terms, work) >= bound
                else:
                    holds = _makespan_bound(shop, jobs[k], child, backward, work) >= bound
                if not holds:
                    if shop.scale or _part_bound(shop, jobs, work) < bound:
                        return False
                    break
    return True


@checked_routine
def _is_without(smaller: Array, jobs: Array, gone: int) -> bool:
    for k in range(len(jobs) - 1):
        if smaller[k] != jobs[k + (k >= gone)]:
            return False
    return True


@checked_routine
def _describe_set(shop: Shop, jobs: Array, shares: Array, work: Scratch) -> int:
    """Work out what all states of a set have in common. Returns its total weight."""
    total_weight, stages = 0, len(work.load)
    for stage in range(stages):
        work.load[stage] = work.price[stage] = 0
    for k, job in enumerate(jobs):
        weight = shop.weight[job]
        total_weight += weight
        work.own[k], work.pairs[k], work.spare[k] = 0, 0, weight * shop.scale
        for stage in range(stages):
            to_go = shop.duration[job, stage] + shop.after[job, stage]
            work.load[stage] += shop.duration[job, stage]
            price = weight * shares[k, stage] if shop.scale else 0
            work.price[stage] += price
            work.spare[k] -= price
            work.own[k] += price * (to_go - shop.due[job])
        for other in range(k if work.spare[k] < weight * shop.scale else 0):
            waits = delays = 0
            for stage in range(stages):
                waits += shares[k, stage] * shop.duration[jobs[other], stage]
                delays += shares[other, stage] * shop.duration[job, stage]
            pair = min(weight * waits, shop.weight[jobs[other]] * delays)
            work.own[k] += pair
            work.pairs[other] += pair
    return total_weight


@checked_routine
def _place_first(shop: Shop, jobs: Array, row: Array, work: Scratch) -> None:
    stages = len(work.load)
    for stage in range(stages):
        work.head[stage] = NEVER
    for k, job in enumerate(jobs):
        child, duration, time = work.first[k], shop.duration[job], shop.release[job]
        for stage in range(stages):
            time = max(time, row[1 + stage])
            work.head[stage] = min(work.head[stage], time)
            time += duration[stage]
            child[1 + stage] = time
        child[0] = row[0] + shop.weight[job] * max(0, time - shop.due[job])
        for column in range(1 + stages, len(row)):
            child[column] = row[column]


@checked_routine
def _place_last(shop: Shop, jobs: Array, row: Array, work: Scratch) -> None:
    stages = len(work.load)
    for stage in range(stages):
        work.tail[stage] = NEVER
    for k, job in enumerate(jobs):
        child, duration, time = work.last[k], shop.duration[job], 0
        for stage in range(stages - 1, -1, -1):
            time = max(time, row[1 + stages + stage])
            work.tail[stage] = min(work.tail[stage], time)
            time += duration[stage]
            child[1 + stage], child[1 + stages + stage] = row[1 + stage], time
        child[0] = max(row[0], shop.release[job] + time)


@checked_routine
def _misses_deadline(shop: Shop, jobs: Array, work: Scratch) -> bool:
    """Whether one job is late even if it goes first, or the most urgent ones overload a stage."""
    stages = len(work.load)
    if shop.deadline[jobs[0]] == NEVER:
        return False
    for k, job in enumerate(jobs):
        if work.first[k, stages] > shop.deadline[job]:
            shop.used[job] = 1
            return True
    for stage in range(stages):
        time, least_after = work.head[stage], NEVER
        for k, job in enumerate(jobs):
            time += shop.duration[job, stage]
            least_after = min(least_after, shop.after[job, stage])
            if time + least_after > shop.deadline[job]:
                for urgent in jobs[: k + 1]:
                    shop.used[urgent] = 1
                return True
    return False


@checked_routine
def _covers(shop: Shop, lemma: Array, child: Array, most_urgent: int, weight: int) -> bool:
    """Whether the lemma's state is as good as the child, after paying for being later."""
    delay = 0
    for column in range(1, len(lemma)):
        delay = max(delay, lemma[column] - child[column])
    may_trade = shop.scale > 0 and shop.deadline[most_urgent] == NEVER
    return (delay == 0 or may_trade) and lemma[0] + delay * weight <= child[0]


@checked_routine
def _part_bound(shop: Shop, jobs: Array, work: Scratch) -> int:
    """The one-machine makespan bound of each job alone and of each trailing part of the set."""
    bound, stages = 0, len(work.load)
    for stage in range(stages):
        head, load, tail = NEVER, 0, NEVER
        for k in range(len(jobs) - 1, -1, -1):
            duration = shop.duration[jobs[k], stage]
            before = work.first[k, 1 + stage] - duration
            after = work.last[k, 1 + stages + stage] - duration
            head, load, tail = min(head, before), load + duration, min(tail, after)
            bound = max(bound, before + duration + after, head + load + tail)
    return bound


@checked_routine
def _makespan_bound(shop: Shop, job: int, child: Array, backward: int, work: Scratch) -> int:
    bound, stages = child[0], len(work.load)
    for stage in range(stages):
        before = work.head[stage] if backward else child[1 + stage]
        after = child[1 + stages + stage] if backward else work.tail[stage]
        bound = max(bound, before + work.load[stage] - shop.duration[job, stage] + after)
    return bound


@checked_routine
def _alone(shop: Shop, job: int, k: int, work: Scratch) -> int:
    return work.own[k] + work.spare[k] * max(0, work.first[k, len(work.load)] - shop.due[job])


@checked_routine
def _all_terms(shop: Shop, jobs: Array, work: Scratch) -> int:
    total = 0
    for k, job in enumerate(jobs):
        total += _alone(shop, job, k, work)
    return total


@checked_routine
def _tardiness_bound(shop: Shop, job: int, k: int, shares: Array, terms: int, work: Scratch) -> int:
    rest = terms - _alone(shop, job, k, work) - work.pairs[k]
    for stage in range(len(shares)):
        rest += (work.price[stage] - shop.weight[job] * shares[stage]) * work.first[k, 1 + stage]
    return work.first[k, 0] + (max(0, rest) + shop.scale - 1) // shop.scale
