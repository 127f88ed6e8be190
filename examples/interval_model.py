"""The usual CP-SAT model: an interval per operation, and no overlap on each machine.

./run shopproof audit --solver examples/interval_model.py:intervals

CP-SAT makes a zero-length operation wait for its machine, which the audit reports as a convention.
"""

from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from shopproof import Instance


def intervals(instance: Instance, time_limit: float, workers: int) -> dict[str, Any]:
    model, horizon = cp_model.CpModel(), instance.horizon
    makespan = model.new_int_var(0, horizon, "makespan")
    starts = [[model.new_int_var(0, horizon, "") for _ in job.durations] for job in instance.jobs]
    on_machine = defaultdict(list)
    for job, row in zip(instance.jobs, starts, strict=True):
        for step, following in enumerate([*row[1:], makespan]):
            interval = model.new_fixed_size_interval_var(row[step], job.durations[step], "")
            on_machine[job.machines[step]].append(interval)
            model.add(interval.end_expr() <= following)
    for operations in on_machine.values():
        model.add_no_overlap(operations)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = time_limit, workers
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"status": "unknown"}
    return {
        "starts": [[solver.value(start) for start in row] for row in starts],
        "status": "optimal" if status == cp_model.OPTIMAL else "feasible",
        "lower_bound": solver.best_objective_bound,
    }
