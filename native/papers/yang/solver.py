"""The hybrid algorithm: run the network from fresh starts and keep the best schedule."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from shopproof.core import Claim, Context, InputError, Instance, Solver, Support
from shopproof.core.jit import precompile
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.native.kernels.shop import NEVER, flatten, has_impossible_job, to_schedule
from shopproof.native.kernels.slices import slices
from shopproof.native.papers.yang.network import Settings, new_network, pair_count, run_network
from shopproof.native.parameters import require_at_least

MAX_UNITS = 20_000_000


@dataclass(frozen=True)
class Csann(Solver):
    """A neural network that pushes overlapping operations apart until none is left."""

    method: int = 2  # 2 ends each run with algorithm 2; 1 does not
    deadline: int | None = None  # the expected makespan, as a deadline for every job
    feedback: float = 0.5  # W
    swap_after: int = 5  # T
    runs: int = 100
    zero_start: bool = True  # the first run starts from all zeros
    start_range: int = 100  # the others from up to this long after the release
    stall_sweeps: int = 20_000  # ours: a run that has not settled by then starts afresh
    max_sweeps: int | None = None
    swaps: bool = True  # algorithm 1, which both of the paper's methods use

    support: ClassVar[Support] = JOBSHOP_MAKESPAN

    def __post_init__(self) -> None:
        if self.method not in (1, 2):
            raise InputError(f"method must be 1 or 2, not {self.method}")
        if not 0 < self.feedback <= 1:
            raise InputError(f"feedback must be above 0 and at most 1, not {self.feedback}")
        require_at_least(
            self, deadline=0, swap_after=1, runs=1, start_range=0, stall_sweeps=1, max_sweeps=1
        )

    def refusal(self, instance: Instance) -> str | None:
        visits = np.bincount([machine for job in instance.jobs for machine in job.machines])
        lengths = np.array([len(job) for job in instance.jobs])
        if pair_count(visits) + pair_count(lengths) > MAX_UNITS:
            return f"the network would have more than {MAX_UNITS:,} units"
        return self.support.refusal(instance)

    def prepare(self, instance: Instance) -> None:
        shop = flatten(Instance.from_routes([[(0, 1)]]))
        precompile(run_network, shop, new_network(shop, NEVER, 0), self._settings(), 0)

    def solve(self, instance: Instance, context: Context) -> Claim:
        deadline = NEVER if self.deadline is None else self.deadline
        shop, settings = flatten(instance), self._settings()
        network = new_network(shop, deadline, context.budget.seed)
        state = network.state[0]
        longest = max(job.release + sum(job.durations) for job in instance.jobs)
        if longest <= deadline and not has_impossible_job(instance):
            for sweeps in slices(context):
                finished = run_network(shop, network, settings, sweeps)
                if state["runs"] and context.improves(state["makespan"]):
                    schedule = to_schedule(instance, network.best_start)
                    context.report_schedule(schedule, state["makespan"])
                if finished:
                    break
        counters = {name: int(state[name]) for name in ("sweeps", "runs", "restarts")}
        return context.claim(exhausted=False, **counters)

    def _settings(self) -> Settings:
        return Settings(
            feedback=float(self.feedback),
            swaps=self.swaps,
            swap_after=self.swap_after,
            compacts=self.method == 2,
            zero_start=self.zero_start,
            start_range=self.start_range,
            stall_sweeps=self.stall_sweeps,
            max_runs=self.runs,
            max_sweeps=self.max_sweeps or NEVER,
        )
