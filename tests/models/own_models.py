"""Users' models, right and wrong. Each imports its engine inside, since they cannot be mixed."""

from itertools import combinations, pairwise

import shopproof

flexible = shopproof.declare(problems="flexible,jobshop", features="revisits,ragged")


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


@flexible
def choosing(instance, how=""):
    """A flexible shop in CP-SAT. Of two machines, one Boolean and its negation choose."""
    from ortools.sat.python import cp_model

    model, horizon = cp_model.CpModel(), instance.horizon
    makespan, starts, choices, machines = model.new_int_var(0, horizon, ""), [], [], {}
    for job in instance.jobs:
        starts.append([model.new_int_var(0, horizon, "") for _ in job.options])
        choices.append([])
        for options, (start, following) in zip(
            job.options, pairwise([*starts[-1], makespan]), strict=True
        ):
            x = [model.new_bool_var("") for _ in options]
            if how != "optional":
                x = {1: [True], 2: [x[0], ~x[0]]}.get(len(x), x)
                model.add_exactly_one(x)
            choices[-1].append(dict(zip(dict(options), x, strict=True)))
            for (machine, duration), used in zip(options, x, strict=True):
                model.add(start + duration <= following).only_enforce_if(used)
                interval = model.new_optional_fixed_size_interval_var(start, duration, used, "")
                machines.setdefault(machine, []).append(interval)
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    first = choices[0][0]
    spoilt = {"listed": [*first.values()], "from 1": {2: 1}, "empty": {}, "text": {0: "yes"}}
    choices[0][0] = spoilt.get(how, first)
    endings = {"missing": (model, starts), "short": (model, starts, choices[1:])}
    return endings.get(how, (model, starts, choices))


@flexible
def choosing_program(instance, engine):
    import mip

    model, big = mip.Model(solver_name=engine), instance.horizon
    makespan, starts, choices, operations = model.add_var(), [], [], []
    for job in instance.jobs:
        starts.append([model.add_var() for _ in job.options])
        choices.append([])
        for options, (start, following) in zip(
            job.options, pairwise([*starts[-1], makespan]), strict=True
        ):
            x = {machine: model.add_var(var_type=mip.BINARY) for machine, _ in options}
            end = start + mip.xsum(duration * x[machine] for machine, duration in options)
            model += mip.xsum(x.values()) == 1
            model += end <= following
            choices[-1].append(x)
            operations.append((x, start, end))
    for (x, start, end), (y, other_start, other_end) in combinations(operations, 2):
        before = model.add_var(var_type=mip.BINARY)
        for machine in x.keys() & y.keys():
            model += end <= other_start + big * (3 - before - x[machine] - y[machine])
            model += other_end <= start + big * (2 + before - x[machine] - y[machine])
    model.objective = mip.minimize(makespan)
    return model, starts, choices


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
