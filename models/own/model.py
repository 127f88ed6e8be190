"""What holds for a user's model in any engine: its shape, and what its solutions claim."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from shopproof.core import Claim, Context, InputError, Instance, Schedule, Status
from shopproof.core.schedule import objective_value
from shopproof.models.formulation import Operation

MARK = "own_model"  # the key in `stats` that names the engine of a user's model


class Gap(NamedTuple):
    """The start of `later` minus that of `earlier` is at most `most`. None stands for time 0."""

    later: Operation | None
    earlier: Operation | None
    most: int


Case = Sequence[Gap]  # holds if all its gaps do


class OwnModel:
    """Serves one call of `solve` or `find`."""

    def __init__(self, instance: Instance, model: Any, starts: Any) -> None:
        self.instance = instance
        self.model = model
        self.starts = _rows(instance, starts)
        for j, row in enumerate(self.starts):
            for k, start in enumerate(row):
                if fault := self.start_fault(start):
                    raise InputError(f"the model's starts[{j}][{k}] {fault}")
        self._last: tuple[Schedule, int] | None = None

    def start_fault(self, start: Any) -> str | None:
        raise NotImplementedError

    def solve(self, context: Context, build_seconds: float) -> Claim:
        raise NotImplementedError

    def find(self, cases: Sequence[Case], context: Context) -> Schedule | Status:
        """A solution, however poor, of which one case holds; else `infeasible` or `unknown`."""
        raise NotImplementedError

    def difference(self, gap: Gap) -> Any:
        later, earlier = (self.starts[o[0]][o[1]] if o else 0 for o in (gap.later, gap.earlier))
        return later - earlier

    def offer(self, context: Context, schedule: Schedule, stated: int) -> None:
        """Short of the optimum, a right model may overstate: its makespan need not be tight."""
        self._last = schedule, stated
        context.report_schedule(schedule, min(stated, objective_value(self.instance, schedule)))

    def claim(self, context: Context, infeasible: bool, stats: dict[str, Any]) -> Claim:
        if self._last is None:
            return context.claim(exhausted=infeasible, **stats)
        (schedule, stated), bound = self._last, context.lower_bound
        if bound is not None and bound >= stated:
            return Claim(Status.OPTIMAL, schedule, stated, bound, stats)
        return context.claim(**stats)

    def require_constant(self, schedule: Schedule, constant: int) -> None:
        """An objective without variables is right where, say, no job can be late."""
        if objective_value(self.instance, schedule) != constant:
            raise InputError(f"the model has no objective: minimise the {self.instance.objective}")

    def refuse_maximising(self) -> None:
        raise InputError(f"the model maximises: it must minimise the {self.instance.objective}")


def _rows(instance: Instance, starts: Any) -> list[list[Any]]:
    rows = _listed(starts, "starts", "a list per job")
    if len(rows) != len(instance.jobs):
        cause = f"has {len(rows)} entries, but needs a list for each of {len(instance.jobs)} jobs"
        raise InputError(f"the model's starts {cause}")
    rows = [_listed(row, f"starts[{j}]", "a list of starts") for j, row in enumerate(rows)]
    for j, (row, job) in enumerate(zip(rows, instance.jobs, strict=True)):
        if len(row) != len(job):
            cause = f"has {len(row)} entries, but the job has {len(job)} operations"
            raise InputError(f"the model's starts[{j}] {cause}")
    return rows


def _listed(value: Any, name: str, wanted: str) -> list[Any]:
    try:
        if not isinstance(value, str | Mapping):
            return list(value)
    except TypeError:
        pass
    raise InputError(f"the model's {name} must be {wanted}, not a {type(value).__name__}")
