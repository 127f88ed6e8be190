"""Users' models, right and wrong. Each imports its engine inside, since they cannot be mixed."""

from itertools import combinations


def guide(instance):
    """As OR-Tools' guide has it: start and end variables, and operations of length 0 wait."""
    from ortools.sat.python import cp_model

    model, horizon = cp_model.CpModel(), instance.horizon
    starts, ends, machines = [], [], {}
    for job in instance.jobs:
        starts.append([])
        end = 0
        for machine, duration in zip(job.machines, job.durations, strict=True):
            start = model.new_int_var(0, horizon, "")
            model.add(start >= end)
            end = model.new_int_var(0, horizon, "")
            interval = model.new_interval_var(start, duration, end, "")
            machines.setdefault(machine, []).append(interval)
            starts[-1].append(start)
        ends.append(end)
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)
    return model, starts


def symmetry_broken(instance):
    """Right: of two jobs that are alike, the first may as well start first."""
    model, starts = guide(instance)
    for a, b in combinations(range(len(instance.jobs)), 2):
        if instance.jobs[a] == instance.jobs[b]:
            model.add(starts[a][0] <= starts[b][0])
    return model, starts


def big_m(instance, engine="CBC", constant=0, offset=0, loose=False):
    """Its starts are expressions. With `loose`, operations may overlap at a prohibitive cost."""
    import mip

    model, constant = mip.Model(solver_name=engine), constant or instance.horizon
    makespan, starts, operations = model.add_var(lb=-offset), [], []
    for job in instance.jobs:
        starts.append([])
        end = 0
        for machine, duration in zip(job.machines, job.durations, strict=True):
            before, end = end, model.add_var()
            model += end - duration >= before
            starts[-1].append(end - duration)
            operations.append((machine, end - duration, end))
        model += makespan >= end - offset
    excuse = model.add_var(var_type=mip.BINARY, ub=int(loose))
    model += makespan >= (instance.horizon + 1) * excuse - offset
    for (machine, start, end), (other, other_start, other_end) in combinations(operations, 2):
        if machine == other:
            x = model.add_var(var_type=mip.BINARY)
            model += end <= other_start + constant * (1 - x + excuse)
            model += other_end <= start + constant * x
    model.objective = mip.minimize(makespan + offset)
    return model, starts


def spoilt(instance, how):
    model, starts = guide(instance)
    first = starts[0][0]
    if how == "no objective":
        model.clear_objective()
    elif how == "maximises":
        model.maximize(first)
    elif how == "fractions":
        model.minimize(0.5 * first)
    elif how == "wrong objective":
        model.minimize(1.0 * first)
    elif how == "invalid":
        model.new_int_var(1, 0, "empty")
    return {
        "bare": model,
        "swapped": (starts, model),
        "short": (model, starts[1:]),
        "flat": (model, [row[0] for row in starts]),
        "short job": (model, [row[1:] for row in starts]),
        "keyed": (model, dict(enumerate(starts))),
        "text": (model, [["0"] * len(row) for row in starts]),
        "foreign": (model, guide(instance)[1]),
    }.get(how, (model, starts))


def spoilt_program(instance, how, engine):
    import mip

    model, starts = big_m(instance, engine)
    if how == "no objective":
        model.objective = mip.xsum([])
    elif how == "maximises":
        model.objective = mip.maximize(starts[0][0])
    elif how == "unbounded":
        model.objective = mip.minimize(model.add_var(lb=-mip.INF))
    return model, starts
