"""The program of Yang and Wang's CSANN paper, with one big constant H and nothing tightened.

minimise E >= S + T of each job's last operation
(1) S_next - S >= T
(2) S_b - S_a + H (1 - x) >= T_a        S_a - S_b + H x >= T_b
(3) release <= S <= deadline - T
"""

from itertools import combinations, pairwise

from shopproof.core import Instance, Schedule
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.models.formulation import Operation, Size
from shopproof.models.milp.program import StartProgram, Values, Var
from shopproof.models.windows import machine_operations, pair_count


class YangWang(StartProgram):
    name = "yang-wang"
    support = JOBSHOP_MAKESPAN
    is_bounded = False

    @classmethod
    def size(cls, instance: Instance, dispatch_start: bool = False) -> Size:
        return Size(pairs=pair_count(instance))

    def build(self) -> None:
        add_var, big = self.model.add_var, self.instance.horizon
        self.starts = s = [
            [add_var(f"s_{j}_{k}", lb=job.release) for k in range(len(job))]
            for j, job in enumerate(self.jobs)
        ]
        self.makespan = add_var("makespan", obj=1, var_type="I")
        for j, job in enumerate(self.jobs):
            self.require(self.makespan >= s[j][-1] + job.durations[-1])
            for k, following in pairwise(range(len(job))):
                self.require(s[j][following] - s[j][k] >= job.durations[k])  # (1)
            if job.deadline is not None:
                for k, duration in enumerate(job.durations):
                    self.require(s[j][k] <= job.deadline - duration)  # (3)
        self._before: dict[tuple[Operation, Operation], Var] = {}
        for operations in machine_operations(self.instance):
            for (a, k), (b, h) in combinations(operations, 2):
                self._before[(a, k), (b, h)] = x = self.binary(f"x_{a}_{k}_{b}_{h}")
                self.require(s[b][h] - s[a][k] + big * (1 - x) >= self.duration((a, k)))  # (2)
                self.require(s[a][k] - s[b][h] + big * x >= self.duration((b, h)))

    def values_of(self, schedule: Schedule) -> Values:
        yield from super().values_of(schedule)
        for ((a, k), (b, h)), x in self._before.items():
            yield x, int(schedule.starts[a][k] < schedule.starts[b][h])
