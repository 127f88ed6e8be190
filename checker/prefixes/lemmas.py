"""Holding each lemma of a block against the rules."""

from shopproof.checker.prefixes import objectives
from shopproof.checker.prefixes.children import describe_set, place_first
from shopproof.checker.prefixes.cover import covers
from shopproof.checker.prefixes.deadlines import misses_deadline
from shopproof.checker.prefixes.state import Lemmas, Reasons, Scratch, Shop
from shopproof.core.jit import Array, checked_kernel, checked_routine


@checked_kernel
def check_lemmas(
    shop: Shop, bound: int, new: Lemmas, why: Reasons, below: Lemmas, starts: Array, work: Scratch
) -> bool:
    end = 0
    for group in range(len(new.jobs)):
        jobs, links, shares = new.jobs[group], why.links[group], why.shares[group]
        for k in range(len(jobs)):
            if links[k] and not _is_without(below.jobs[links[k] - 1], jobs, k):
                return False
        weight = describe_set(shop, jobs, work)
        objectives.prepare_set(shop, jobs, shares, work)
        start, end = end, end + new.counts[group]
        for state in range(start, end):
            row, backward = new.rows[state], why.backward[state]
            place_first(shop, jobs, row, work)
            if misses_deadline(shop, jobs, work):
                continue
            terms = objectives.prepare_state(shop, jobs, row, work)
            for k in range(len(jobs)):
                child, cover = work.last[k] if backward else work.first[k], why.covers[state, k]
                if cover:
                    link = links[k] - 1
                    lemma, urgent = below.rows[starts[link] + cover - 1], below.jobs[link, 0]
                    holds = covers(shop, lemma, child, urgent, weight - shop.weight[jobs[k]])
                else:
                    least = objectives.child_bound(shop, jobs[k], k, backward, shares, terms, work)
                    holds = least >= bound
                if not holds:
                    if not objectives.state_reaches(shop, jobs, bound, work):
                        return False
                    break
    return True


@checked_routine
def _is_without(smaller: Array, jobs: Array, gone: int) -> bool:
    for k in range(len(jobs) - 1):
        if smaller[k] != jobs[k + (k >= gone)]:
            return False
    return True
