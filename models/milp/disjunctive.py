"""One binary per pair, with each big-M as small as the windows allow.

s_b - s_a + M_ab (1 - x) >= d_a        s_a - s_b + M_ba x >= d_b

A job shop orders pairs of operations (Yang and Wang), a flow shop pairs of jobs (Shangguan et al.).
"""

from itertools import combinations

from shopproof.core import Instance, Schedule
from shopproof.models.formulation import Operation, Size
from shopproof.models.milp.program import StartProgram, Values, Var
from shopproof.models.windows import job_positions, pair_count, rival_pairs


class Disjunctive(StartProgram):
    name = "disjunctive"

    @classmethod
    def size(cls, instance: Instance, dispatch_start: bool = False) -> Size:
        return Size(pairs=pair_count(instance))

    def share_machines(self) -> None:
        self._jobs_before: dict[tuple[int, int], Var] = {}
        self._operations_before: dict[tuple[Operation, Operation], Var] = {}
        if self.instance.problem.is_permutation:
            for a, b in combinations(range(len(self.jobs)), 2):
                self._jobs_before[a, b] = x = self.binary(f"x_{a}_{b}")
                for k in range(len(self.jobs[a])):
                    self._add_disjunction((a, k), (b, k), x)
        else:
            for (a, k), (b, h) in rival_pairs(self.instance):
                self._operations_before[(a, k), (b, h)] = x = self.binary(f"x_{a}_{k}_{b}_{h}")
                self._add_disjunction((a, k), (b, h), x)

    def _add_disjunction(self, one: Operation, other: Operation, before: Var) -> None:
        """`one` ends before `other` starts if `before` is 1, and the reverse if it is 0."""
        for (a, k), (b, h), waived in ((one, other, 1 - before), (other, one, before)):
            duration = self.duration((a, k))
            big_m = self.windows.latest[a][k] + duration - self.windows.earliest[b][h]
            if big_m > 0:
                self.require(self.starts[b][h] - self.starts[a][k] + big_m * waived >= duration)

    def values_of(self, schedule: Schedule) -> Values:
        yield from super().values_of(schedule)
        for ((a, k), (b, h)), x in self._operations_before.items():
            yield x, int(schedule.starts[a][k] < schedule.starts[b][h])
        position = job_positions(self.instance, schedule) if self._jobs_before else {}
        for (a, b), x in self._jobs_before.items():
            yield x, int(position[a] < position[b])
