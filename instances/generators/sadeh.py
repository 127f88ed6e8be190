"""Look-alikes of Sadeh and Fox's job shops with bottlenecks, release times and deadlines."""

from statistics import mean

from shopproof.core import InputError, Instance, Job
from shopproof.instances.generators.taillard import TaillardRandom
from shopproof.instances.reading.limits import check_size

_BOTTLENECK, _ORDINARY = (8, 16), (3, 11)  # ranges of durations
_RESOLUTION = 10_000


def sadeh_jobshop(
    jobs: int,
    machines: int,
    seed: int,
    *,
    spread: float = 0.1,
    bottlenecks: int = 1,
    name: str = "",
) -> Instance:
    """`spread` is their RG, the range of releases and deadlines, and `bottlenecks` their BK.

    Every job visits the first bottleneck halfway and the second last. An instance may be
    infeasible.
    """
    check_size(jobs, machines, jobs * machines)
    if not 0 <= spread <= 0.5:
        raise InputError(f"the spread must be from 0 to 0.5, not {spread}")
    fixed = sorted({machines // 2, machines - 1})[:bottlenecks]
    if bottlenecks < 1 or len(fixed) != bottlenecks:
        raise InputError(f"use 1 bottleneck, or 2 with 3 machines or more, not {bottlenecks}")
    random = TaillardRandom(seed)
    routes = [_route(random, machines, fixed) for _ in range(jobs)]
    durations = [
        tuple(
            random.between(*(_BOTTLENECK if machine in fixed else _ORDINARY)) for machine in route
        )
        for route in routes
    ]
    step_means = [mean(_BOTTLENECK if step in fixed else _ORDINARY) for step in range(machines)]
    makespan = (jobs - 1) * mean(_BOTTLENECK) + sum(step_means)
    span = (1 + 0.1 * (bottlenecks - 1) + spread) * makespan

    def margin() -> float:
        return span * spread * random.between(0, _RESOLUTION) / _RESOLUTION

    built = (
        Job(route, row, release=round(margin()), deadline=round(span - margin()))
        for route, row in zip(routes, durations, strict=True)
    )
    return Instance(tuple(built), machines, name=name)


def _route(random: TaillardRandom, machines: int, fixed: list[int]) -> tuple[int, ...]:
    """A bottleneck machine is visited at the step of its own number."""
    free = [machine for machine in range(machines) if machine not in fixed]
    return tuple(
        step if step in fixed else free.pop(random.between(0, len(free) - 1))
        for step in range(machines)
    )
