"""A first schedule, whose value narrows the start windows and with them the big-Ms."""

from collections.abc import Iterable

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import earliest_schedule, meets_deadlines, objective_value
from shopproof.models.windows import order_of, start_windows


def dispatch_orders(instance: Instance) -> list[list[int]]:
    """Orders by earliest start, by latest start and, for tardiness, by latest start on time."""
    windows = start_windows(instance)
    priorities = [windows.earliest, windows.latest]
    if instance.objective.is_sum:
        priorities.append(start_windows(instance, upper_bound=0).latest)
    return [order_of(instance, starts) for starts in priorities]


def best_schedule(instance: Instance, orders: Iterable[list[int]]) -> Schedule | None:
    """The best of the orders' schedules that meet the deadlines."""
    schedules = (earliest_schedule(instance, order) for order in orders)
    in_time = (schedule for schedule in schedules if meets_deadlines(instance, schedule))
    return min(in_time, key=lambda schedule: objective_value(instance, schedule), default=None)
