"""The objectives. Each is the latest of the jobs' ends, or a weighted sum of their delays."""

from collections.abc import Iterable
from enum import StrEnum

from shopproof.core.job import Job


class Objective(StrEnum):
    MAKESPAN = "makespan"
    WEIGHTED_TARDINESS = "weighted-tardiness"
    TOTAL_COMPLETION = "total-completion"

    @property
    def is_sum(self) -> bool:
        return self is not Objective.MAKESPAN

    @property
    def job_fields(self) -> tuple[str, ...]:
        """The fields of a job that count under this objective, and not under every other."""
        if self is Objective.WEIGHTED_TARDINESS:
            return "due", "weight"
        return ("weight",) if self.is_sum else ()

    def due(self, job: Job) -> int | None:
        """In a sum, the time past which each unit costs the job's weight. None: it is free."""
        if self is Objective.WEIGHTED_TARDINESS:
            return job.due
        return 0 if self.is_sum else None

    def cost(self, job: Job, end: int) -> int:
        if not self.is_sum:
            return end
        due = self.due(job)
        return 0 if due is None else job.weight * max(0, end - due)

    def of_ends(self, jobs: Iterable[Job], ends: Iterable[int]) -> int:
        return sum(map(self.cost, jobs, ends)) if self.is_sum else max(ends)
