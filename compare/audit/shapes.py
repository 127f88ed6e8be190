"""Seeded shops of a given size, in the shapes that make searches and bounds go wrong."""

import random
from collections.abc import Callable
from dataclasses import replace

from shopproof.compare.audit.cases import (
    BOTTLENECK,
    LONG_JOB,
    Case,
    completed,
    draw_shop,
    some_features,
)
from shopproof.core import Feature, Instance, Job, Support

PLANTED = "planted"
AT_THE_BOUND = (BOTTLENECK, LONG_JOB, PLANTED)  # their optimum mostly is the simple bound
_FEATURE_CHANCE = 0.1


def _shuffled(rng: random.Random, machines: list[int]) -> list[int]:
    return rng.sample(machines, len(machines))


def _one_first_machine(rng: random.Random, machines: list[int]) -> list[int]:
    """All jobs conflict at once."""
    return machines[:1] + _shuffled(rng, machines[1:])


def _flow_like(rng: random.Random, machines: list[int]) -> list[int]:
    route, step = machines.copy(), rng.randrange(len(machines) - 1)
    if rng.random() < 0.3:
        route[step : step + 2] = route[step + 1], route[step]
    return route


def _two_stage(rng: random.Random, machines: list[int]) -> list[int]:
    half = len(machines) // 2
    return _shuffled(rng, machines[:half]) + _shuffled(rng, machines[half:])


SHAPES: dict[str, Callable[[random.Random, list[int]], list[int]]] = {
    BOTTLENECK: _shuffled,
    "one first machine": _one_first_machine,
    "random routes": _shuffled,
    "flow-like": _flow_like,
    "two-stage": _two_stage,
    LONG_JOB: _one_first_machine,
    PLANTED: _shuffled,
}


def shaped_case(shape: str, size: tuple[int, int], rng: random.Random, support: Support) -> Case:
    problem = rng.choice(sorted(support.problems))
    objective = rng.choice(sorted(support.objectives))
    features = some_features(rng, support, _FEATURE_CHANCE)
    if size[0] * size[1] > 40:
        features.discard(Feature.LARGE_VALUES)  # they would slow down engines and show nothing new
    if problem.is_permutation and shape not in (BOTTLENECK, LONG_JOB):
        shape = "flow-like"
    machines = _shuffled(rng, list(range(size[1])))
    instance = draw_shop(
        rng, shape, features, problem, objective, size, lambda: SHAPES[shape](rng, machines)
    )
    if shape == PLANTED:
        instance, features = _planted(rng, instance), set()
    return completed(rng, shape, features, instance)


def _planted(rng: random.Random, like: Instance) -> Instance:
    """The optimum is at the simple bound, and yet hard to find.

    Time is cut into slots, in each of which a job meets at most one machine and a machine one job.
    One machine, or else one job, fills every slot.
    """
    jobs, machines = len(like.jobs), like.machine_count
    count = max(jobs, machines)
    lengths = [rng.randint(10, 99) for _ in range(count)]
    job_turn, machine_turn, slot_of = (_shuffled(rng, list(range(count))) for _ in range(3))

    def planted(index: int, job: Job) -> Job:
        visits = sorted((slot_of[job_turn[index] - machine_turn[m]], m) for m in range(machines))
        durations = []
        for slot, machine in visits:
            full = (machine if jobs >= machines else index) == 0
            durations.append(rng.randint(lengths[slot] // (1 if full else 2), lengths[slot]))
        route = tuple(machine for _, machine in visits)
        return replace(job, machines=route, durations=tuple(durations), release=0)

    return replace(like, jobs=tuple(planted(*each) for each in enumerate(like.jobs)))
