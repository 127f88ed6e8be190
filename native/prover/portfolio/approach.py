"""What the portfolio needs to know about a problem."""

from typing import Protocol

from shopproof.core import Context, Schedule
from shopproof.core.jit import Array
from shopproof.native.prover.cases.method import CaseSearch, Method
from shopproof.native.search.tabu.stepping import Engine


class Approach(Method, Protocol):
    """A method of proof, and a local search whose schedules have the same form."""

    operations: int
    loosest: int  # some schedule is within this limit, if there is any
    improves_in_bursts: bool  # so that a long pause does not mean that local search is spent

    @property
    def can_search(self) -> bool: ...

    @property
    def size(self) -> int:
        """The number of variables, on which the cost of the easiest refutation depends."""

    def engine(self, seed: int, workers: int) -> Engine: ...

    def schedule_of(self, found: Array) -> Schedule: ...

    def offered(self, schedule: Schedule) -> Array: ...

    def narrowed(self, conflicts: int, context: Context) -> CaseSearch | None:
        """After a proof that no schedule exists: one from fewer deadlines, if that is quick."""
