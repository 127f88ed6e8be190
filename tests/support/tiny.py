"""Seeded instances small enough for brute force, and a way to hold a solver to it."""

import os
import random

from hypothesis import strategies as st

from shopproof.checker import check_schedule
from shopproof.core import (
    Budget,
    Context,
    Feature,
    Instance,
    Job,
    Objective,
    Problem,
    Status,
    Support,
)
from support.brute_force import optimum

# The longest loops over seeds take this many times as many.
EFFORT = int(os.environ.get("SHOPPROOF_TEST_EFFORT", "1"))
USUAL = Support()
FLEXIBLE = Support(frozenset({Problem.FLEXIBLE}), frozenset(Objective))


def tiny_instance(seed, support=USUAL, max_jobs=4, max_machines=3):
    """A random instance that uses only what `support` declares."""
    rng = random.Random(seed)
    problem = rng.choice(sorted(support.problems))
    objective = rng.choice(sorted(support.objectives))
    chance = {Feature.LARGE_VALUES: 0.1}
    used = {f for f in sorted(support.features) if rng.random() < chance.get(f, 0.4)}
    machine_count = max(rng.randint(1, max_machines) for _ in range(2))
    job_count = max(rng.randint(1, max_jobs) for _ in range(2))
    if problem is Problem.FLEXIBLE:  # choices multiply the work of brute force
        job_count = min(job_count, max(2, (2 * max_jobs + 1) // machine_count))
    longest = 10**9 if Feature.LARGE_VALUES in used else rng.choice([2, 9, 9, 99])
    span = longest * (job_count + machine_count) // 2

    def route():
        if problem is Problem.FLOWSHOP:
            return range(machine_count)
        length = rng.randint(1, machine_count) if Feature.RAGGED in used else machine_count
        if Feature.REVISITS in used:
            return rng.choices(range(machine_count), k=length)
        return rng.sample(range(machine_count), length)

    def job():
        machines = tuple(route())
        zero = 0.3 if Feature.ZERO_LENGTHS in used else 0
        durations = tuple(0 if rng.random() < zero else rng.randint(1, longest) for _ in machines)
        release = rng.randint(0, span // 2) if Feature.RELEASES in used else 0
        end = release + sum(durations)
        limited = Feature.DEADLINES in used and rng.random() < 0.7
        deadline = max(0, end + rng.randint(-1, span * 2 // 3)) if limited else None
        due = rng.randint(0, end + span // 2) if rng.random() < 0.9 else None
        built = Job(machines, durations, release, deadline, due, rng.randint(0, 5))
        if problem is not Problem.FLEXIBLE:
            return built
        return built.with_options(map(options, machines, durations))

    def options(machine, duration):
        others = rng.sample(range(machine_count), min(machine_count, rng.choice([0, 1, 1, 2])))
        same = duration and rng.random() < 0.3
        return {m: duration if same else rng.randint(1, longest) for m in others} | {
            machine: duration
        }

    return Instance(tuple(job() for _ in range(job_count)), machine_count, problem, objective)


def tiny_instances(support=USUAL, **sizes):
    return st.integers(0, 2**32).map(lambda seed: tiny_instance(seed, support, **sizes))


def run(solver, instance, time_limit=10.0, workers=1, seed=0, warm_start=None):
    """Run a native solver in this process. CP-SAT and MILP need a process of their own."""
    solver.prepare(instance)
    return solver.solve(instance, Context(Budget(time_limit, workers, seed), warm_start))


def assert_sound(instance, claim):
    """Nothing that the claim says is false. Returns the true optimum."""
    truth = optimum(instance)
    if claim.schedule is not None:
        result = check_schedule(instance, claim.schedule)
        assert result.valid, result.violations
        assert result.objective == claim.objective
    if claim.status is Status.INFEASIBLE:
        assert truth is None
    if claim.status is Status.OPTIMAL:
        assert claim.objective == truth
    if claim.lower_bound is not None and truth is not None:
        assert claim.lower_bound <= truth
    return truth


def assert_exact(instance, claim):
    """The claim is sound and settles the instance."""
    truth = assert_sound(instance, claim)
    assert claim.status is (Status.INFEASIBLE if truth is None else Status.OPTIMAL)
