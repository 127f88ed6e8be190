from dataclasses import replace

import pytest
from hypothesis import given, settings

from shopproof.checker import check_schedule
from shopproof.core import InputError, Instance, Job, Status
from shopproof.instances import taillard_jobshop
from shopproof.instances.generators.sadeh import sadeh_jobshop
from shopproof.native.papers.chen.solvers import Dfs, DfsSadeh, Hdfs
from shopproof.native.papers.feng.solvers import CptBab
from support.tiny import assert_exact, assert_sound, run, tiny_instances


def shortened(instance):
    """Small durations keep a complete search over start times short."""
    return all(max(job.durations) <= 9 for job in instance.jobs)


@settings(max_examples=150)
@given(tiny_instances(Hdfs.support))
def test_nothing_false_is_claimed_after_jumps_or_at_the_node_limit(instance):
    for solver in (Dfs(), Hdfs(), DfsSadeh(), Hdfs(jump_after=0), DfsSadeh(jump_after=0)):
        assert_sound(instance, run(solver, instance))


@settings(max_examples=150)
@given(tiny_instances(Hdfs.support, max_jobs=3).filter(shortened))
def test_without_jumps_or_a_node_limit_each_search_is_exact(instance):
    nodes = 10**9
    for solver in (Dfs(nodes), Hdfs(nodes, jump_after=None), DfsSadeh(nodes, jump_after=None)):
        assert_exact(instance, run(solver, instance, time_limit=60))


@pytest.mark.parametrize("seed", range(1, 13))
def test_deep_backtracking_loses_no_schedule(seed):
    jobs = taillard_jobshop(4, 4, seed * 7919, seed * 104729).jobs
    instance = Instance([replace(j, durations=[1 + d % 5 for d in j.durations]) for j in jobs])
    optimum = run(CptBab(), instance).objective
    for kind in (Hdfs, DfsSadeh):
        claim = run(kind(10**9, jump_after=None), instance, time_limit=60)
        assert (claim.status, claim.objective) == (Status.OPTIMAL, optimum)


def test_the_capacity_check_ends_the_thrashing_of_chronological_backtracking():
    overloaded = Instance([Job((0,), (5,), deadline=39)] * 8)
    assert run(Dfs(), overloaded).status is Status.UNKNOWN
    assert run(Hdfs(), overloaded).status is Status.INFEASIBLE


def test_a_look_alike_is_solved_with_the_papers_counters():
    instance = sadeh_jobshop(10, 5, 123456789, spread=0.2, bottlenecks=2)
    claim = run(Hdfs(minimise=False), instance)
    assert check_schedule(instance, claim.schedule).valid
    assert claim.stats["efficiency"] == 50 / claim.stats["nodes"]
    assert claim.stats["searches"] == 1


def test_look_alikes_follow_the_recipe():
    jobs = sadeh_jobshop(10, 5, 42, spread=0, bottlenecks=1).jobs
    assert {(job.machines[2], job.release, job.deadline) for job in jobs} == {(2, 0, 148)}
    assert all(sorted(job.machines) == [0, 1, 2, 3, 4] for job in jobs)
    assert all(8 <= job.durations[2] <= 16 and 3 <= job.durations[4] <= 11 for job in jobs)
    with pytest.raises(InputError, match="bottleneck"):
        sadeh_jobshop(10, 5, 42, bottlenecks=3)


def test_a_long_horizon_is_refused():
    assert "possible starts" in Hdfs().refusal(Instance([Job((0,), (10**6,))] * 5))
