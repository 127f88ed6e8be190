import random

import numpy as np
from hypothesis import given, settings

from shopproof.checker import check_schedule
from shopproof.core import Budget, Context, Schedule
from shopproof.core.jit import integers, kernel
from shopproof.native.kernels.insertion import best_insertion, new_profile
from shopproof.native.kernels.permutation import (
    INFEASIBLE,
    UNLIMITED,
    evaluate,
    flatten,
    order_cost,
    order_of,
    report_order,
)
from support.flowshops import FLOWSHOPS
from support.tiny import tiny_instance, tiny_instances


@kernel
def insert(shop, profile, order, job, break_ties):
    return best_insertion(shop, profile, order, job, UNLIMITED, break_ties)


@settings(max_examples=200)
@given(tiny_instances(FLOWSHOPS, max_jobs=6))
def test_costs_and_schedules_agree_with_the_checker(instance):
    shop, context = flatten(instance), Context(Budget())
    order = np.random.default_rng(0).permutation(len(instance.jobs))
    schedule = Schedule.from_permutation(instance, order.tolist())
    checked = check_schedule(instance, schedule)
    cost = report_order(shop, order, context)
    if checked.valid:
        assert (cost, context.schedule) == (checked.objective, schedule)
        assert evaluate(shop, order_of(shop, schedule))[0] <= cost
    else:
        assert cost > INFEASIBLE
        assert context.schedule is None


def test_the_best_insertion_is_that_of_trying_every_position():
    for seed in range(300):
        shop, rng = flatten(tiny_instance(seed, FLOWSHOPS, 9, 5)), random.Random(seed)
        jobs, stages = shop.duration.shape
        profile = new_profile(shop)  # shared, so that each scan meets what the last one left
        for _ in range(10):
            job, *order = rng.sample(range(jobs), rng.randint(1, jobs))
            trials = (np.array([*order[:k], job, *order[k:]]) for k in range(len(order) + 1))
            costs = [order_cost(shop, trial, integers(stages), integers(jobs)) for trial in trials]
            partial = np.array(order, np.int64)
            assert insert(shop, profile, partial, job, False) == (np.argmin(costs), min(costs))
            position, cost = insert(shop, profile, partial, job, True)
            assert cost == costs[position] == min(costs)
