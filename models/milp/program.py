"""What the integer programs share: their vocabulary, start variables and the objective."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import job_ends
from shopproof.models.formulation import Formulation, Operation
from shopproof.models.plan import Plan
from shopproof.models.windows import order_of

if TYPE_CHECKING:
    import mip

Var = Any  # python-mip's classes, which are not imported before an engine is needed
Expression = Any
Values = Iterator[tuple[Var, float]]


class OutOfTime(Exception):
    """The run's time ended while its program was being built."""


class Program(Formulation):
    """Fills an empty model."""

    is_bounded: ClassVar[bool] = True  # every variable, from both sides

    def __init__(
        self,
        model: "mip.Model",
        instance: Instance,
        known: Schedule | None,
        expired: Callable[[], bool] = lambda: False,
    ) -> None:
        super().__init__(instance, known)
        self.model = model
        self._expired = expired
        self.makespan: Var = None
        self.tardiness: dict[int, Var] = {}
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def order(self, solution: Sequence[float]) -> list[int]:
        raise NotImplementedError

    def plan(self, solution: Sequence[float]) -> Plan:
        """Only decisions are taken from a solution: its times carry rounding errors."""
        return Plan(self.order(solution))

    def values_of(self, schedule: Schedule) -> Values:
        """The schedule as a solution. A variable that is left out is 0."""
        ends = job_ends(self.instance, schedule)
        if self.makespan is not None:
            yield self.makespan, max(ends)
        dues = self.dues()
        yield from ((late, max(0, ends[j] - dues[j])) for j, late in self.tardiness.items())

    def binary(self, name: str) -> Var:
        return self.model.add_var(name, var_type="B")

    def require(self, constraint: Expression) -> None:
        if self._expired():
            raise OutOfTime
        self.model.add_constr(constraint)

    def one_each(self, x: Sequence[Sequence[Var]]) -> None:
        """Each row and each column of the square has one 1."""
        for line in (*x, *zip(*x, strict=True)):
            self.require(total(line) == 1)

    def minimise(self, ends: Sequence[Expression]) -> None:
        """The instance's objective, given the end of each job."""
        if not self.instance.objective.is_sum:
            return self.minimise_makespan(ends)
        for j, due in self.dues().items():
            self.require(ends[j] - self.add_tardiness(j, due) <= due)

    def minimise_makespan(self, ends: Iterable[Expression]) -> None:
        latest = max(self.windows.latest_end)
        self.makespan = self.model.add_var("makespan", ub=latest, obj=1, var_type="I")
        for end in ends:
            self.require(self.makespan - end >= 0)

    def add_tardiness(self, j: int, due: int) -> Var:
        most, weight = max(0, self.windows.latest_end[j] - due), self.jobs[j].weight
        self.tardiness[j] = self.model.add_var(f"t_{j}", ub=most, obj=weight, var_type="I")
        return self.tardiness[j]


class StartProgram(Program):
    """A program whose first columns are the starts, job by job, each within its window."""

    def build(self) -> None:
        self.starts = [self._start_variables(j) for j in range(len(self.jobs))]
        self.add_routes()
        self.share_machines()
        self.minimise([self.end((j, len(job) - 1)) for j, job in enumerate(self.jobs)])

    def add_routes(self) -> None:
        for j, job in enumerate(self.jobs):
            for k in range(1, len(job)):
                self.require(self.starts[j][k] - self.end((j, k - 1)) >= 0)
            if job.deadline is not None:
                self.require(self.end((j, len(job) - 1)) <= job.deadline)

    def end(self, operation: Operation) -> Expression:
        return self.starts[operation[0]][operation[1]] + self.duration(operation)

    def share_machines(self) -> None:
        raise NotImplementedError

    def order(self, solution: Sequence[float]) -> list[int]:
        return order_of(self.instance, [[solution[s.idx] for s in row] for row in self.starts])

    def values_of(self, schedule: Schedule) -> Values:
        for variables, values in zip(self.starts, schedule.starts, strict=True):
            yield from zip(variables, values, strict=True)
        yield from super().values_of(schedule)

    def _start_variables(self, j: int) -> list[Var]:
        bounds = enumerate(zip(self.windows.earliest[j], self.windows.latest[j], strict=True))
        return [self.model.add_var(f"s_{j}_{k}", low, high) for k, (low, high) in bounds]


def total(terms: Iterable[Expression]) -> Expression:
    from mip import xsum

    return xsum(terms)


def dot(coefficients: Iterable[int], variables: Iterable[Var]) -> Expression:
    return total(c * v for c, v in zip(coefficients, variables, strict=True) if c)


def chosen(variables: Sequence[Var], solution: Sequence[float]) -> int:
    """Which of the binaries is 1."""
    return max(range(len(variables)), key=lambda index: solution[variables[index].idx])
