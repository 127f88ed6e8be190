"""The decisions behind a schedule. Unlike its times, they hold in any unit of time."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import earliest_schedule
from shopproof.models.windows import order_of


class Plan(NamedTuple):
    order: list[int]  # of the jobs in a flow shop, and else of the operations
    machines: Sequence[Sequence[int]] | None = None  # where there is a choice

    @classmethod
    def behind(cls, instance: Instance, schedule: Schedule) -> Self:
        return cls(order_of(instance, schedule.starts), schedule.machines)

    def schedule(self, instance: Instance) -> Schedule:
        """Everything starts as early as the decisions allow."""
        if instance.problem.has_choices:
            return Schedule.from_sequence(instance, self.order, self.machines)
        return earliest_schedule(instance, self.order)
