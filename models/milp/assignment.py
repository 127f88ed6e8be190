"""A flexible shop: x_om puts operation o on machine m, and y_ab makes a end before b starts.

sum_m x_om = 1        e_o = s_o + sum_m d_om x_om
e_a <= s_b + M_ab (1 - y_ab)        x_am + x_bm - 1 <= y_ab + y_ba <= 1

head_m + sum_o d_om x_om + tail_m <= makespan        (redundant)
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from shopproof.core import Instance, Schedule
from shopproof.models.formulation import FLEXIBLE_SHOPS, Operation, Size
from shopproof.models.loads import machine_loads
from shopproof.models.milp.program import Expression, StartProgram, Values, Var, chosen, dot, total
from shopproof.models.plan import Plan
from shopproof.models.windows import pair_count


class Assignment(StartProgram):
    name = "assignment"
    support = FLEXIBLE_SHOPS

    @classmethod
    def size(cls, instance: Instance, dispatch_start: bool = False) -> Size:
        return Size(pairs=pair_count(instance))

    def add_routes(self) -> None:
        self._x: dict[Operation, dict[int, Var]] = {}
        self._ends: dict[Operation, Var] = {}
        for j, job in enumerate(self.jobs):
            for k, options in enumerate(job.options):
                self._x[j, k] = x = {m: self.binary(f"x_{j}_{k}_{m}") for m, _ in options}
                self._ends[j, k] = end = self.model.add_var(f"e_{j}_{k}", *self.end_window((j, k)))
                self.require(total(x.values()) == 1)
                self.require(end - self.starts[j][k] == dot((d for _, d in options), x.values()))
        super().add_routes()

    def end(self, operation: Operation) -> Var:
        return self._ends[operation]

    def share_machines(self) -> None:
        self._loads = list(machine_loads(self.instance))
        self._y: dict[tuple[Operation, Operation], Var] = {}
        x, y = self._x, self._y
        for m, durations, _, _ in self._loads:
            for a, b in combinations(durations, 2):
                if a[0] == b[0] or min(self._big_m(a, b), self._big_m(b, a)) <= 0:
                    continue  # their job or their windows keep them apart
                if (a, b) not in y:
                    self.require(self._add_order(a, b) + self._add_order(b, a) <= 1)
                self.require(x[a][m] + x[b][m] - y[a, b] - y[b, a] <= 1)

    def _add_order(self, a: Operation, b: Operation) -> Var:
        self._y[a, b] = y = self.binary(f"y_{a[0]}_{a[1]}_{b[0]}_{b[1]}")
        self.require(self.end(a) <= self.starts[b[0]][b[1]] + self._big_m(a, b) * (1 - y))
        return y

    def _big_m(self, a: Operation, b: Operation) -> int:
        return self.end_window(a)[1] - self.windows.earliest[b[0]][b[1]]

    def minimise_makespan(self, ends: Iterable[Expression]) -> None:
        super().minimise_makespan(ends)
        for m, durations, head, tail in self._loads:
            work = dot(durations.values(), (self._x[o][m] for o in durations))
            self.require(self.makespan - work >= head + tail)

    def plan(self, solution: Sequence[float]) -> Plan:
        def machine(operation: Operation) -> int:
            machines, binaries = zip(*self._x[operation].items(), strict=True)
            return machines[chosen(binaries, solution)]

        return Plan(self.order(solution), self.by_job(machine))

    def values_of(self, schedule: Schedule) -> Values:
        yield from super().values_of(schedule)
        jobs, ends = self.instance.assigned(schedule.machines).jobs, {}
        for (j, k), x in self._x.items():
            ends[j, k] = schedule.starts[j][k] + jobs[j].durations[k]
            yield self._ends[j, k], ends[j, k]
            yield x[jobs[j].machines[k]], 1
        for (a, b), y in self._y.items():
            # Of two operations of length 0 at one time, neither counts as the earlier.
            start_a, start_b = schedule.starts[a[0]][a[1]], schedule.starts[b[0]][b[1]]
            yield y, int(ends[a] <= start_b and start_a < start_b)
