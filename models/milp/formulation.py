"""The big-M programs: Yang and Wang's for job shops, Shangguan et al.'s for flow shops."""

from collections.abc import Sequence
from itertools import combinations, islice

import mip

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import objective_value
from shopproof.models.windows import machine_operations, order_of, start_windows

Operation = tuple[int, int]


class BigMProgram:
    """Fills an empty model. Its first columns are the starts, job by job.

    A `known` schedule must be valid and without needless idling. Its value narrows the windows,
    and `known_values` holds it as a solution of the program.
    """

    def __init__(self, model: mip.Model, instance: Instance, known: Schedule | None) -> None:
        self.model = model
        self.instance = instance
        self.known_values: list[tuple[mip.Var, float]] = []
        self._known = known
        upper_bound = objective_value(instance, known) if known else None
        self._windows = start_windows(instance, upper_bound)
        self._starts = [self._start_variables(j) for j in range(len(instance.jobs))]
        self._add_routes()
        if instance.problem.is_permutation:
            self._order_jobs()
        else:
            self._order_operations()
        (self._minimise_tardiness if instance.objective.is_sum else self._minimise_makespan)()

    def order(self, solution: Sequence[float]) -> list[int]:
        """Only the order is taken from a solution: its times carry rounding errors."""
        values = iter(solution)
        starts = [list(islice(values, len(job))) for job in self.instance.jobs]
        return order_of(self.instance, starts)

    def _start_variables(self, j: int) -> list[mip.Var]:
        bounds = enumerate(zip(self._windows.earliest[j], self._windows.latest[j], strict=True))
        starts = [self.model.add_var(f"s_{j}_{k}", low, high) for k, (low, high) in bounds]
        if self._known:
            self.known_values += zip(starts, self._known.starts[j], strict=True)
        return starts

    def _add_routes(self) -> None:
        for job, starts in zip(self.instance.jobs, self._starts, strict=True):
            for k in range(1, len(job)):
                self.model.add_constr(starts[k] - starts[k - 1] >= job.durations[k - 1])
            if job.deadline is not None:
                self.model.add_constr(starts[-1] <= job.deadline - job.durations[-1])

    def _order_operations(self) -> None:
        for operations in machine_operations(self.instance):
            for (a, k), (b, h) in combinations(operations, 2):
                if a == b:
                    continue
                before = self.model.add_var(f"x_{a}_{k}_{b}_{h}", var_type=mip.BINARY)
                self._add_disjunction((a, k), (b, h), before)
                if known := self._known:
                    self.known_values.append((before, int(known.starts[a][k] < known.starts[b][h])))

    def _order_jobs(self) -> None:
        order = order_of(self.instance, self._known.starts) if self._known else []
        position = {j: place for place, j in enumerate(order)}
        for a, b in combinations(range(len(self.instance.jobs)), 2):
            before = self.model.add_var(f"x_{a}_{b}", var_type=mip.BINARY)
            for k in range(len(self.instance.jobs[a])):
                self._add_disjunction((a, k), (b, k), before)
            if position:
                self.known_values.append((before, int(position[a] < position[b])))

    def _add_disjunction(self, one: Operation, other: Operation, before: mip.Var) -> None:
        """`one` ends before `other` starts if `before` is 1, and the reverse if it is 0."""
        for (a, k), (b, h), waived in ((one, other, 1 - before), (other, one, before)):
            duration = self.instance.jobs[a].durations[k]
            big_m = self._windows.latest[a][k] + duration - self._windows.earliest[b][h]
            if big_m > 0:
                gap = self._starts[b][h] - self._starts[a][k]
                self.model.add_constr(gap + big_m * waived >= duration)

    def _minimise_makespan(self) -> None:
        jobs, latest = self.instance.jobs, max(self._windows.latest_end)
        makespan = self.model.add_var("makespan", ub=latest, obj=1, var_type=mip.INTEGER)
        for job, starts in zip(jobs, self._starts, strict=True):
            self.model.add_constr(makespan - starts[-1] >= job.durations[-1])
        if self._known:
            self.known_values.append((makespan, objective_value(self.instance, self._known)))

    def _minimise_tardiness(self) -> None:
        for j, job in enumerate(self.instance.jobs):
            if (due := self.instance.objective.due(job)) is None or not job.weight:
                continue
            on_time = due - job.durations[-1]
            most = max(0, self._windows.latest_end[j] - due)
            late = self.model.add_var(f"t_{j}", ub=most, obj=job.weight, var_type=mip.INTEGER)
            self.model.add_constr(self._starts[j][-1] - late <= on_time)
            if self._known:
                self.known_values.append((late, max(0, self._known.starts[j][-1] - on_time)))
