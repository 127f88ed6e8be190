"""The problems, and the traits by which the other layers tell them apart."""

from enum import StrEnum


class Problem(StrEnum):
    JOBSHOP = "jobshop"
    FLOWSHOP = "flowshop"

    @property
    def is_permutation(self) -> bool:
        """Whether all jobs take one route, and all machines keep one order of the jobs."""
        return self is Problem.FLOWSHOP
