"""Reading a block of lemmas, and testing the range of every number in it."""

from math import prod

from shopproof.checker.prefixes import objectives
from shopproof.checker.prefixes.state import Lemmas, Reasons, Shop
from shopproof.checker.rejection import Rejection
from shopproof.core.instance import MAX_OBJECTIVE
from shopproof.core.jit import Array, checked_kernel

MAX_PAIR_WORK = 10**9


def parse(shop: Shop, block: Array) -> tuple[Lemmas, Reasons]:
    job_count = len(shop.duration)
    if len(block) < 3:
        raise Rejection("a block is too short to state its sizes")
    size, sets, states = (int(block[index]) for index in range(3))
    width, priced, directions = objectives.layout(shop)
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
    if reasons.backward.max() >= directions:
        raise Rejection("a state branches in a way that its objective does not allow")
    if priced and max(reasons.shares.max(), reasons.shares.sum(axis=2).max()) > shop.scale:
        raise Rejection("a job's shares add up to more than its weight")
    if size * size * priced > MAX_PAIR_WORK and reasons.shares.any():
        raise Rejection("a set is too large to have shares")
    return Lemmas(jobs, counts, rows), reasons


def check_references(lemmas: Lemmas, reasons: Reasons, below: Lemmas) -> None:
    """With the tests in `parse`, these keep every index of the rules in range."""
    if reasons.links.max() > len(below.jobs):
        raise Rejection("a link names a set that the layer below does not have")
    if not covers_exist(lemmas.counts, reasons, below.counts):
        raise Rejection("a cover has no link, or names a state that the linked set does not have")


@checked_kernel
def covers_exist(counts: Array, why: Reasons, counts_below: Array) -> bool:
    end = 0
    for group in range(len(counts)):
        start, end = end, end + counts[group]
        for k, link in enumerate(why.links[group]):
            available = counts_below[link - 1] if link else 0
            for state in range(start, end):
                if why.covers[state, k] > available:
                    return False
    return True
