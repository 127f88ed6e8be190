import random
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from shopproof.checker import check_schedule
from shopproof.core import InputError, Instance, Job, Status
from shopproof.instances import load, taillard_jobshop
from shopproof.native.kernels import slices
from shopproof.native.kernels.shop import flatten
from shopproof.native.papers.zeng import solvers
from shopproof.native.papers.zeng.one_machine import carlier, new_branches
from shopproof.native.papers.zeng.solvers import Hls, Insa, Tssb
from shopproof.native.papers.zeng.walk import go_to, new_walk
from support.public import public_data
from support.tiny import assert_sound, run, tiny_instances

SEARCHES = [Hls(2000), Hls(2000, reach=2, patience=20), Tssb(400)]


@settings(max_examples=200)
@given(tiny_instances(Hls.support))
def test_every_solver_gives_a_valid_schedule_and_no_bound(instance):
    for solver in (Insa(), *SEARCHES):
        claim = run(solver, instance)
        assert_sound(instance, claim)
        assert (claim.status, claim.lower_bound) == (Status.FEASIBLE, None)


@settings(max_examples=60)
@given(tiny_instances(Hls.support, max_jobs=12, max_machines=8))
def test_larger_shops_with_revisits_and_releases_get_valid_schedules(instance):
    for solver in SEARCHES:
        claim = run(solver, instance)
        result = check_schedule(instance, claim.schedule)
        assert result.valid and result.objective == claim.objective


def test_the_frontier_rule_fills_a_gap_that_holds_the_operation():
    walk = new_walk(flatten(Instance.from_routes([[(0, 3), (1, 2)], [(1, 4)], [(1, 3)]])))
    go_to(walk, np.arange(4, dtype=np.uint32))
    assert walk.start.tolist() == [0, 3, 5, 0]


@pytest.mark.parametrize("seed", range(40))
def test_carlier_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    head, duration, tail = ([rng.randint(1, top) for _ in range(6)] for top in (40, 12, 40))

    def makespan(order):
        time = longest = 0
        for each in order:
            time = max(time, head[each]) + duration[each]
            longest = max(longest, time + tail[each])
        return longest

    shop, order = flatten(Instance.from_routes([[(0, d)] for d in duration])), np.arange(6)
    found = carlier(shop, np.array(head), np.array(tail), order, order.copy(), new_branches())
    assert found == makespan(order) == min(map(makespan, permutations(range(6))))


@pytest.mark.parametrize("solver", SEARCHES)
def test_the_optimum_of_ft06_is_found(solver):
    assert run(solver, load("ft06")).objective == 55


def test_insa_comes_near_the_optimum_of_ft10():
    public_data()
    assert 930 <= run(Insa(), load("ft10")).objective <= 1.15 * 930


@pytest.mark.parametrize("solver", SEARCHES)
def test_one_seed_gives_one_result_wherever_the_slices_end(solver, monkeypatch):
    instance = taillard_jobshop(10, 8, 1, 2)
    claim = run(solver, instance, seed=5)
    assert claim.stats["iterations"] == solver.max_iterations
    monkeypatch.setattr(slices, "SLICE_SECONDS", 0.0)
    monkeypatch.setattr(solvers, "TABU_SLICE_WORK", 80)
    assert run(solver, instance, seed=5) == claim


def test_the_default_is_one_run_in_which_every_2m_th_escape_moves_a_job():
    stats = run(Hls(20_000), taillard_jobshop(10, 5, 1, 2)).stats
    kinds = [stats[f"{kind}_escapes"] for kind in ("machine", "idle", "job")]
    assert stats["runs"] == 1
    assert stats["iterations"] >= stats["escapes"] == sum(kinds)
    assert stats["job_escapes"] == (stats["escapes"] - 1) // 10 > 100
    assert stats["evaluations"] >= stats["escapes"]


def test_patience_restarts_the_search():
    assert run(Hls(2000, patience=5), load("ft06")).stats["runs"] > 1


def test_deadlines_and_bad_parameters_are_refused():
    assert "deadlines" in Hls().refusal(Instance((Job((0,), (1,), deadline=3),)))
    with pytest.raises(InputError, match="tolerance"):
        Hls(tolerance=0.9)
