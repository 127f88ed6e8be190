from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopproof.core import InputError, Instance, Job, Objective, Schedule
from shopproof.native.kernels.permutation import flatten, order_of
from shopproof.native.papers.shangguan import Eneh, Fbs, Ga, Ircs, Neh, Repair
from shopproof.native.papers.shangguan.ircs import swap_tardy_and_early
from support.brute_force import optimum
from support.flowshops import random_flowshop, value_of
from support.tiny import assert_sound, run, tiny_instances

SOLVERS = [Neh(), Eneh(), Ircs(), Repair(), Fbs(), Ga(population=10, generations=10)]
each_solver = pytest.mark.parametrize("solver", SOLVERS, ids=lambda s: type(s).__name__)


def insert_in_turn(instance, jobs):
    order = []
    for job in jobs:
        trials = [[*order[:k], job, *order[k:]] for k in range(len(order) + 1)]
        order = min(trials, key=lambda trial: value_of(instance, trial))
    return order


@each_solver
@settings(max_examples=60)
@given(data=st.data())
def test_claims_are_sound(solver, data):
    instance = data.draw(tiny_instances(solver.support, max_jobs=5))
    claim = run(solver, instance)
    assert_sound(instance, claim)
    assert claim.schedule is not None
    assert claim.lower_bound is None


@each_solver
def test_one_seed_gives_one_result(solver):
    instance = random_flowshop(1, 20, 5)
    assert run(solver, instance, seed=3).schedule == run(solver, instance, seed=3).schedule


@each_solver
def test_there_is_a_schedule_when_time_runs_out_at_once(solver):
    instance = random_flowshop(1, 5, 3)
    claim = run(solver, instance, time_limit=1e-9)
    assert_sound(instance, claim)
    assert claim.schedule is not None


@pytest.mark.parametrize("seed", range(3))
def test_constructions_follow_the_papers_steps(seed):
    instance = random_flowshop(seed, 12, 4)
    jobs = instance.jobs
    by_ratio = sorted(range(12), key=lambda j: Fraction(jobs[j].due, jobs[j].weight))
    expected = Schedule.from_permutation(instance, insert_in_turn(instance, by_ratio))
    assert run(Eneh(), instance).schedule == expected

    by_length = sorted(range(12), key=lambda j: -sum(jobs[j].durations))
    order = insert_in_turn(replace(instance, objective=Objective.MAKESPAN), by_length)
    assert run(Neh(), instance).schedule == Schedule.from_permutation(instance, order)


def test_one_iteration_leaves_no_tardy_job_that_could_move():
    instance = random_flowshop(2, 12, 4)
    claim = run(Ircs(iterations=1), instance)
    order = order_of(flatten(instance), claim.schedule).tolist()
    assert claim.objective < run(Eneh(), instance).objective == claim.stats["start_objective"]
    for job, starts in enumerate(claim.schedule.starts):
        if starts[-1] + instance.jobs[job].durations[-1] > instance.jobs[job].due:
            others = [other for other in order if other != job]
            trials = ([*others[:k], job, *others[k:]] for k in range(12))
            assert min(value_of(instance, trial) for trial in trials) == claim.objective


def test_the_history_holds_the_results_of_shorter_runs():
    instance = random_flowshop(3, 25, 5)
    history = run(Ircs(), instance).stats["best_by_iteration"]
    assert history == [run(Ircs(iterations=k), instance).objective for k in range(1, 12)]
    assert history[-1] < history[0]


@pytest.mark.parametrize(
    ("dues", "expected"),
    [((3, 9, 1, 3), [0, 2, 1, 3]), ((0, 0, 0, 3), [2, 1, 0, 3])],
    ids=["some are early", "all are tardy"],
)
def test_ltee_swaps_the_tardiest_and_the_earliest(dues, expected):
    jobs = tuple(Job((0,), (1,), due=due) for due in dues)
    instance = Instance(jobs, problem="flowshop", objective="weighted-tardiness")
    order = np.arange(4)
    swap_tardy_and_early(instance, order, ends=order + 1)
    assert order.tolist() == expected


def test_an_unlimited_beam_is_exact():
    instance = random_flowshop(4, 5, 3)
    assert run(Fbs(beam_width=120), instance).objective == optimum(instance)


def test_repair_and_evolution_improve_on_their_start():
    instance = random_flowshop(5, 20, 5)
    repaired = run(Repair(), instance)
    assert repaired.objective < repaired.stats["start_objective"]
    assert run(Ga(), instance).objective < run(Ga(generations=0), instance).objective


def test_ga_runs_for_both_its_generations_and_its_seconds():
    instance = random_flowshop(5, 10, 3)
    assert run(Ga(seconds=1e-6), instance).stats["generations"] == 400
    assert run(Ga(generations=0, seconds=0.05), instance).stats["search_seconds"] >= 0.05


@pytest.mark.parametrize(
    ("solver", "name", "value"),
    [(Ircs, "iterations", 0), (Fbs, "beam_width", 0), (Ga, "population", 1), (Ga, "mutation", 2)],
)
def test_bad_parameters_are_named(solver, name, value):
    with pytest.raises(InputError, match=name):
        solver(**{name: value})
