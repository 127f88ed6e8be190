"""A set's load, and the states that follow when one of its jobs is placed."""

from shopproof.checker.prefixes.state import NEVER, Scratch, Shop
from shopproof.core.jit import Array, checked_routine


@checked_routine
def describe_set(shop: Shop, jobs: Array, work: Scratch) -> int:
    """Work out the set's load on each stage. Returns its total weight."""
    weight = 0
    for stage in range(len(work.load)):
        work.load[stage] = 0
    for job in jobs:
        weight += shop.weight[job]
        for stage in range(len(work.load)):
            work.load[stage] += shop.duration[job, stage]
    return weight


@checked_routine
def place_first(shop: Shop, jobs: Array, row: Array, work: Scratch) -> None:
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
def place_last(shop: Shop, jobs: Array, row: Array, work: Scratch) -> None:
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
