"""The problems, and the traits by which the other layers tell them apart."""

from enum import StrEnum


class Problem(StrEnum):
    JOBSHOP = "jobshop"
    FLOWSHOP = "flowshop"
    FLEXIBLE = "flexible"

    @property
    def is_permutation(self) -> bool:
        """Whether all jobs take one route, and all machines keep one order of the jobs."""
        return self is Problem.FLOWSHOP

    @property
    def has_choices(self) -> bool:
        """Whether an operation may have several machines, so that a schedule must name them."""
        return self is Problem.FLEXIBLE
