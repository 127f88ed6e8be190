"""A relaxation whose numbers are small enough for an engine's floating-point tolerances."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from shopproof.core import Instance, Job

# A binary may be off by 1e-6, and a big-M multiplies that. These keep the product far below 1.
MAX_HORIZON = 100_000
MAX_WEIGHT = 1_000


class Coarse(NamedTuple):
    """A lower bound for `instance`, times `objective_unit`, holds for the original."""

    instance: Instance
    time_unit: int
    objective_unit: int


def coarsen(
    instance: Instance, max_horizon: int = MAX_HORIZON, max_weight: int = MAX_WEIGHT
) -> Coarse:
    """Measure time and weight in larger units, losing nothing if the common divisor suffices.

    Dividing the starts of a valid schedule by the unit and rounding down gives a valid schedule
    here, as floor(s) + floor(d) <= floor(s + d). Due dates round up, so it is no more tardy.
    """
    jobs, weighted = instance.jobs, instance.objective.is_sum
    times = [time for job in jobs for time in (job.release, *job.durations)]
    weights = [job.weight for job in jobs] if weighted else [1]
    times += filter(None, map(instance.objective.due, jobs))
    time_unit = _unit(times, instance.horizon, max_horizon)
    weight_unit = _unit(weights, max(weights), max_weight)
    scaled = tuple(_coarse_job(job, time_unit, weight_unit, instance.horizon) for job in jobs)
    return Coarse(replace(instance, jobs=scaled), time_unit, time_unit * weight_unit)


def _unit(values: Iterable[int], largest: int, limit: int) -> int:
    divisor = math.gcd(*values) or 1
    return divisor * max(1, -(-largest // (divisor * limit)))


def _coarse_job(job: Job, time_unit: int, weight_unit: int, horizon: int) -> Job:
    """Limits past the horizon never bind, and would only bring large numbers back."""
    deadline, due = job.deadline, job.due
    return Job(
        job.machines,
        tuple(duration // time_unit for duration in job.durations),
        job.release // time_unit,
        None if deadline is None or deadline >= horizon else deadline // time_unit,
        None if due is None or due >= horizon else -(-due // time_unit),
        job.weight // weight_unit,
    )
