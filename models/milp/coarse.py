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
    Every option is kept, so each operation can stay on its machine.
    """
    jobs, weighted = instance.jobs, instance.objective.is_sum
    times = [duration for job in jobs for each in job.options for _, duration in each]
    times += (job.release for job in jobs)
    weights = [job.weight for job in jobs] if weighted else [1]
    times += filter(None, map(instance.objective.due, jobs))
    time_unit = _unit(times, instance.horizon, max_horizon)
    weight_unit = _unit(weights, max(weights), max_weight)
    scaled = tuple(_coarse_job(instance, job, time_unit, weight_unit) for job in jobs)
    return Coarse(replace(instance, jobs=scaled), time_unit, time_unit * weight_unit)


def _unit(values: Iterable[int], largest: int, limit: int) -> int:
    divisor = math.gcd(*values) or 1
    return divisor * max(1, -(-largest // (divisor * limit)))


def _coarse_job(instance: Instance, job: Job, time_unit: int, weight_unit: int) -> Job:
    """Limits past the horizon never bind, and would only bring large numbers back."""
    horizon, deadline, due = instance.horizon, job.deadline, instance.objective.due(job)
    return Job.from_options(
        ([(machine, duration // time_unit) for machine, duration in each] for each in job.options),
        release=job.release // time_unit,
        deadline=None if deadline is None or deadline >= horizon else deadline // time_unit,
        due=None if due is None or due >= horizon else -(-due // time_unit),
        weight=job.weight // weight_unit,
    )
