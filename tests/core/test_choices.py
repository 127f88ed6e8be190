"""Jobs with a choice of machines, and the checking of their schedules."""

import random
from dataclasses import replace

import pytest
from hypothesis import given

import shopproof
from shopproof import InputError, Instance, Job, Schedule
from shopproof.checker import check_schedule
from shopproof.checker.bounds import simple_bound
from support.brute_force import optimum
from support.tiny import FLEXIBLE, tiny_instances

SHOP = Instance.from_options([[{0: 3, 1: 5}, {2: 2}], [[(1, 4), (0, 1)]]])


def test_a_job_shows_its_fastest_options_and_the_horizon_counts_the_slowest():
    first, second = SHOP.jobs
    assert (first.machines, first.durations) == ((0, 2), (3, 2))
    assert second.options == (((0, 1), (1, 4)),)
    assert (SHOP.machine_count, SHOP.horizon) == (3, 11)
    assert Job.from_options([{1: 2}, {0: 3}]) == Job((1, 0), (2, 3))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: replace(SHOP, problem="jobshop"), "job 0 has a choice of machines"),
        (lambda: replace(SHOP.jobs[0], durations=(1, 1)), "with_options"),
        (lambda: Instance.from_options([[[(0, 1), (0, 2)]]]), "a machine twice"),
        (lambda: Instance.from_options([[[]]]), "no machine"),
        (lambda: Instance.from_options([[{0: 1, 1: 2.5}]]), "whole duration"),
        (lambda: Instance.from_options([[{0: 1, 1: -2}]]), "negative duration"),
        (lambda: Instance.from_options([[{0: 1, 4: 2}]], machine_count=2), "outside 0 to 1"),
    ],
)
def test_what_is_no_flexible_shop_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("starts", "machines", "expected"),
    [
        ([[0, 3], [0]], [[0, 2], [1]], 5),
        ([[0, 5], [0]], [[1, 2], [0]], 7),
        ([[0, 3], [4]], [[0, 2], [1]], 8),
        ([[0, 3], [0]], [[1, 2], [0]], "precedence"),
        ([[0, 5], [4]], [[1, 2], [1]], "overlap"),
        ([[0, 3], [0]], [[0, 2], [2]], "machine"),
        ([[0, 3], [0]], [[0, 2], [True]], "machine"),
        ([[0, 3], [0]], [[0, 2], [-2]], "machine"),
        ([[0, 3], [0]], [[0, 2]], "shape"),
        ([[0, 3], [3]], None, "shape"),
    ],
)
def test_a_schedule_is_checked_on_its_own_machines(starts, machines, expected):
    result = check_schedule(SHOP, Schedule(starts, machines))
    assert (result.objective or result.violations[0].kind) == expected


@given(tiny_instances(FLEXIBLE, max_jobs=3))
def test_the_simple_bound_holds_and_machine_numbers_do_not_change_the_fingerprint(instance):
    best = optimum(instance)
    assert best is None or simple_bound(instance) <= best
    number = random.Random(0).sample(range(instance.machine_count), instance.machine_count)
    jobs = [
        job.with_options([(number[m], d) for m, d in options] for options in job.options)
        for job in instance.jobs
    ]
    assert replace(instance, jobs=jobs).fingerprint == instance.fingerprint
    slower = jobs[0].with_options([(m, d + 1) for m, d in each] for each in jobs[0].options)
    assert replace(instance, jobs=[slower, *jobs[1:]]).fingerprint != instance.fingerprint


def test_only_a_solver_that_names_the_problem_gets_it():
    def answer(instance):
        return {"starts": [[0, 3], [0]], "machines": [[0, 2], [1]]}

    solvers = {
        "silent": answer,
        "all": shopproof.declare(problems="all")(lambda instance: answer(instance)),
        "named": shopproof.declare(problems="flexible")(lambda instance: answer(instance)),
    }
    runs = shopproof.compare(SHOP, solvers).instances[0].runs
    assert [run.outcome for run in runs] == ["skipped", "skipped", "finished"]
    assert runs[2].to_json()["schedule"] == answer(SHOP)


@pytest.mark.parametrize("machines", [2, [[7, 7]], "all of them"])
def test_the_answer_to_a_job_shop_may_use_the_key_for_anything(machines):
    shop = Instance.from_routes([[(0, 1), (1, 1)]])
    run = shopproof.solve(shop, lambda instance: {"starts": [[0, 1]], "machines": machines})
    assert (run.objective, run.findings, run.schedule.machines) == (2, (), None)
