"""A binary x_ot for each time t at which operation o may start (Kondili et al.; Ku and Beck).

sum_t x_ot = 1        s_o = sum_t t x_ot
sum_o sum_(t - d_o < u <= t) x_ou <= 1, for each machine and time t
"""

from collections import defaultdict

from shopproof.core import Instance, Schedule
from shopproof.models.formulation import JOB_SHOPS, Operation, Size
from shopproof.models.milp.program import StartProgram, Values, Var, dot, total
from shopproof.models.milp.start import best_schedule, dispatch_plans
from shopproof.models.windows import machine_operations, windows_within


class TimeIndexed(StartProgram):
    name = "time-indexed"
    support = JOB_SHOPS

    @classmethod
    def size(cls, instance: Instance, dispatch_start: bool = False) -> Size:
        known = best_schedule(instance, dispatch_plans(instance)) if dispatch_start else None
        earliest, latest, _ = windows_within(instance, known)
        # A binary stands in two rows of its own and in one per unit of its duration.
        terms = (
            (latest[j][0] - earliest[j][0] + 1) * (sum(job.durations) + 2 * len(job))
            for j, job in enumerate(instance.jobs)
        )
        return Size(terms=sum(terms))

    def share_machines(self) -> None:
        self._at: dict[Operation, dict[int, Var]] = {}
        for j, starts in enumerate(self.starts):
            for k, start in enumerate(starts):
                times = range(self.windows.earliest[j][k], self.windows.latest[j][k] + 1)
                self._at[j, k] = x = {t: self.binary(f"x_{j}_{k}_{t}") for t in times}
                self.require(total(x.values()) == 1)
                self.require(dot(times, x.values()) - start == 0)
        for operations in machine_operations(self.instance):
            running = defaultdict(list)
            for operation in operations:
                for begin, starts_then in self._at[operation].items():
                    for t in range(begin, begin + self.duration(operation)):
                        running[t].append(starts_then)
            for t in sorted(running):
                if len(running[t]) > 1:
                    self.require(total(running[t]) <= 1)

    def values_of(self, schedule: Schedule) -> Values:
        yield from super().values_of(schedule)
        yield from ((x[schedule.starts[j][k]], 1) for (j, k), x in self._at.items())
