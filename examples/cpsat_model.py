"""A CP-SAT model of the job shop, and the same with one constraint too many or one too few.

./run shopproof solve ft06 --solver examples/cpsat_model.py:build
./run shopproof audit --solver examples/cpsat_model.py:one_too_many
./run shopproof audit --solver examples/cpsat_model.py:one_too_few
"""

from collections import defaultdict

from ortools.sat.python.cp_model import CpModel, IntVar

from shopproof import Instance

Built = tuple[CpModel, list[list[IntVar]]]


def build(instance: Instance) -> Built:
    return job_shop(instance, range(instance.machine_count))


def one_too_many(instance: Instance) -> Built:
    """This looks like breaking a symmetry, but the jobs are not alike."""
    model, starts = build(instance)
    model.add(starts[0][0] <= starts[-1][0])
    return model, starts


def one_too_few(instance: Instance) -> Built:
    """Counts the machines from 1, and so leaves machine 0 without its constraint."""
    return job_shop(instance, range(1, instance.machine_count))


def job_shop(instance: Instance, machines: range) -> Built:
    model, horizon = CpModel(), instance.horizon
    makespan = model.new_int_var(0, horizon, "makespan")
    starts = [[model.new_int_var(0, horizon, "") for _ in job.durations] for job in instance.jobs]
    intervals = defaultdict(list)
    for job, row in zip(instance.jobs, starts, strict=True):
        for step, following in enumerate([*row[1:], makespan]):
            model.add(row[step] + job.durations[step] <= following)
            if job.durations[step]:  # an operation of length 0 occupies no machine
                interval = model.new_fixed_size_interval_var(row[step], job.durations[step], "")
                intervals[job.machines[step]].append(interval)
    for machine in machines:
        model.add_no_overlap(intervals[machine])
    model.minimize(makespan)
    return model, starts
