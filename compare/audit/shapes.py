"""Seeded shops of a given size, in the shapes that make searches and bounds go wrong."""

import random
from collections.abc import Callable

from shopproof.compare.audit.cases import BOTTLENECK, Case, draw_shop, some_features, with_deadlines
from shopproof.core import Feature, Support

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
}


def shaped_case(shape: str, size: tuple[int, int], rng: random.Random, support: Support) -> Case:
    problem = rng.choice(sorted(support.problems))
    objective = rng.choice(sorted(support.objectives))
    features = some_features(rng, support, _FEATURE_CHANCE)
    if size[0] * size[1] > 40:
        features.discard(Feature.LARGE_VALUES)  # they would slow down engines and show nothing new
    if problem.is_permutation and shape != BOTTLENECK:
        shape = "flow-like"
    machines = _shuffled(rng, list(range(size[1])))
    instance = draw_shop(
        rng, shape, features, problem, objective, size, lambda: SHAPES[shape](rng, machines)
    )
    if Feature.DEADLINES in features:
        instance = with_deadlines(rng, instance, impossible=False)
    return Case(shape, instance)
