"""The interval model. Importing this module loads ortools."""

from collections.abc import Sequence
from itertools import combinations, islice

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import objective_value
from shopproof.models.windows import machine_operations, order_of, start_windows


class IntervalModel:
    """`model` is the CP-SAT model. Its first variables are the starts, job by job.

    A `known` schedule must be valid and without needless idling; it becomes the hint.
    """

    def __init__(self, instance: Instance, known: Schedule | None = None) -> None:
        self.instance = instance
        self.model = CpModel()
        self._known = known
        upper_bound = objective_value(instance, known) if known else None
        self._windows = start_windows(instance, upper_bound)
        self._starts = [self._start_variables(j) for j in range(len(instance.jobs))]
        self._add_routes()
        self._add_machines()
        if instance.problem.is_permutation:
            self._add_common_order()
        (self._minimise_tardiness if instance.objective.is_sum else self._minimise_makespan)()

    def schedule(self, solution: Sequence[int]) -> Schedule:
        values = iter(solution)
        return Schedule(tuple(tuple(islice(values, len(job))) for job in self.instance.jobs))

    def _start_variables(self, j: int) -> list[IntVar]:
        bounds = enumerate(zip(self._windows.earliest[j], self._windows.latest[j], strict=True))
        starts = [self.model.new_int_var(low, high, f"s_{j}_{k}") for k, (low, high) in bounds]
        if self._known:
            for start, value in zip(starts, self._known.starts[j], strict=True):
                self.model.add_hint(start, value)
        return starts

    def _add_routes(self) -> None:
        for job, starts in zip(self.instance.jobs, self._starts, strict=True):
            for k in range(1, len(job)):
                self.model.add(starts[k] >= starts[k - 1] + job.durations[k - 1])
            if job.deadline is not None:
                self.model.add(starts[-1] + job.durations[-1] <= job.deadline)

    def _add_machines(self) -> None:
        jobs, interval = self.instance.jobs, self.model.new_fixed_size_interval_var
        for operations in machine_operations(self.instance):
            self.model.add_no_overlap(
                [interval(self._starts[j][k], jobs[j].durations[k], "") for j, k in operations]
            )

    def _add_common_order(self) -> None:
        jobs, starts = self.instance.jobs, self._starts
        order = order_of(self.instance, self._known.starts) if self._known else []
        position = {j: place for place, j in enumerate(order)}
        for a, b in combinations(range(len(jobs)), 2):
            before = self.model.new_bool_var(f"x_{a}_{b}")
            for first, second, literal in ((a, b, before), (b, a, ~before)):
                for k, duration in enumerate(jobs[first].durations):
                    gap = starts[second][k] - starts[first][k]
                    self.model.add(gap >= duration).only_enforce_if(literal)
            if position:
                self.model.add_hint(before, position[a] < position[b])

    def _minimise_makespan(self) -> None:
        jobs, latest = self.instance.jobs, max(self._windows.latest_end)
        makespan = self.model.new_int_var(0, latest, "makespan")
        for job, starts in zip(jobs, self._starts, strict=True):
            self.model.add(makespan >= starts[-1] + job.durations[-1])
        if self._known:
            self.model.add_hint(makespan, objective_value(self.instance, self._known))
        self.model.minimize(makespan)

    def _minimise_tardiness(self) -> None:
        tardiness, weights = [], []
        for j, job in enumerate(self.instance.jobs):
            if (due := self.instance.objective.due(job)) is None or not job.weight:
                continue
            on_time = due - job.durations[-1]
            late = self.model.new_int_var(0, max(0, self._windows.latest_end[j] - due), f"t_{j}")
            self.model.add(late >= self._starts[j][-1] - on_time)
            if self._known:
                self.model.add_hint(late, max(0, self._known.starts[j][-1] - on_time))
            tardiness.append(late)
            weights.append(job.weight)
        self.model.minimize(LinearExpr.weighted_sum(tardiness, weights))
