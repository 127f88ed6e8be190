"""A small, right disjunctive MILP, for benchmarks/mutants.py to spoil."""

from itertools import combinations
from typing import Any

import mip

import shopproof
from shopproof import Instance


@shopproof.declare(features="none")
def solve(instance: Instance, time_limit: float) -> dict[str, Any]:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.integer_tol = 0, 1e-9
    model.max_mip_gap = 0
    big_m = horizon = instance.horizon
    makespan = model.add_var(obj=1)
    starts = [[model.add_var(ub=horizon) for _ in job.durations] for job in instance.jobs]
    on_machine: list[list[Any]] = [[] for _ in range(instance.machine_count)]
    for job, row in zip(instance.jobs, starts, strict=True):
        for step, following in enumerate([*row[1:], makespan]):
            model += row[step] + job.durations[step] <= following
            on_machine[job.machines[step]].append((row[step], job.durations[step]))
    for operations in on_machine:
        model += makespan >= sum(length for _, length in operations)
        for (first, first_length), (second, second_length) in combinations(operations, 2):
            swapped = model.add_var(var_type=mip.BINARY)
            model += first + first_length <= second + big_m * swapped
            model += second + second_length <= first + big_m * (1 - swapped)

    status = model.optimize(max_seconds=time_limit)
    if not model.num_solutions:
        return {"status": "unknown"}
    proved = status is mip.OptimizationStatus.OPTIMAL
    return {
        "starts": [[round(start.x) for start in row] for row in starts],
        "status": "optimal" if proved else "feasible",
    }
