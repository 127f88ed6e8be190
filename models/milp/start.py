"""A first schedule, whose value narrows the start windows and with them the big-Ms."""

from collections.abc import Iterable

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import meets_deadlines, objective_value
from shopproof.models.plan import Plan
from shopproof.models.windows import order_of, start_windows


def dispatch_plans(instance: Instance) -> list[Plan]:
    """Orders by earliest start, by latest start and, for a sum, by latest start on time."""
    windows = start_windows(instance)
    priorities = [windows.earliest, windows.latest]
    if instance.objective.is_sum:
        priorities.append(start_windows(instance, upper_bound=0).latest)
    orders = [order_of(instance, starts) for starts in priorities]
    if not instance.problem.has_choices:
        return [Plan(order) for order in orders]
    return [Plan(order, _soonest_machines(instance, order)) for order in orders]


def _soonest_machines(instance: Instance, order: list[int]) -> list[list[int]]:
    """Each operation in its turn takes the machine on which it ends first."""
    options = [iter(job.options) for job in instance.jobs]
    job_free, machine_free = [job.release for job in instance.jobs], [0] * instance.machine_count
    machines: list[list[int]] = [[] for _ in instance.jobs]
    for j in order:
        job_free[j], duration, machine = min(
            (max(job_free[j], machine_free[m] if d else 0) + d, d, m) for m, d in next(options[j])
        )
        if duration:
            machine_free[machine] = job_free[j]
        machines[j].append(machine)
    return machines


def best_schedule(instance: Instance, plans: Iterable[Plan]) -> Schedule | None:
    """The best of the plans' schedules that meet the deadlines."""
    schedules = (plan.schedule(instance) for plan in plans)
    in_time = (schedule for schedule in schedules if meets_deadlines(instance, schedule))
    return min(in_time, key=lambda schedule: objective_value(instance, schedule), default=None)
