"""The incremental graph, and all that changes it, against schedules rebuilt from nothing."""

from itertools import pairwise

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from shopproof.checker import check_schedule
from shopproof.core import Instance
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import flatten, to_schedule
from shopproof.native.search.tabu.engine import TabuEngine
from shopproof.native.search.tabu.graph import earliest_starts, link, load, new_graph, set_delivery
from shopproof.native.search.tabu.reinsertion import is_staged, reinsert
from shopproof.native.search.tabu.relinking import walk_towards
from shopproof.native.search.tabu.search import advance, begin_run, new_search
from shopproof.native.search.tabu.space import Space
from shopproof.native.search.tabu.window import Window
from support.tiny import tiny_instances

INSTANCES = tiny_instances(JOBSHOP_MAKESPAN, max_jobs=9, max_machines=6)
SEEDS = st.integers(0, 1000)


def scheduled(instance, seed):
    shop, rng = flatten(instance), np.random.default_rng(seed)
    assume(len(shop.job))
    graph = new_graph(shop)
    set_delivery(graph, rng.integers(0, 2, len(shop.release)) * shop.duration.max())
    load(graph, Space(shop).random_schedule(shop.release, rng))
    return shop, graph


def assert_consistent(instance, shop, graph):
    starts = earliest_starts(graph)
    violations = check_schedule(instance, to_schedule(instance, starts)).violations
    assert {violation.kind for violation in violations} <= {"deadline"}
    assert graph.rank[graph.order].tolist() == list(range(len(starts)))
    rebuilt = new_graph(shop)
    set_delivery(rebuilt, graph.tail[-len(shop.release) :])
    load(rebuilt, starts)
    for name in ("finish", "tail", "machine_predecessor", "machine_successor", "marked"):
        assert getattr(graph, name).tolist() == getattr(rebuilt, name).tolist()


@given(INSTANCES, SEEDS)
def test_every_move_leaves_a_schedule_with_exact_heads_and_tails(instance, seed):
    shop, graph = scheduled(instance, seed)
    search = new_search(graph, new_rng(seed))
    begin_run(search, 5)
    for _ in range(25):
        advance(graph, search, 1, 1000, 0)
        assert_consistent(instance, shop, graph)


@given(INSTANCES, SEEDS)
def test_reinserting_jobs_leaves_a_schedule_and_the_order_of_the_others(instance, seed):
    shop, graph = scheduled(instance, seed)
    rng = np.random.default_rng(seed)
    for count in (1, 2, 3, len(shop.release)):
        jobs = rng.permutation(len(shop.release))[:count]
        stays = ~np.isin(shop.job, jobs)
        before = np.lexsort((earliest_starts(graph)[stays], shop.machine[stays]))
        reinsert(graph, jobs, new_rng(seed, count))
        assert_consistent(instance, shop, graph)
        after = np.lexsort((earliest_starts(graph)[stays], shop.machine[stays]))
        assert after.tolist() == before.tolist()


@given(SEEDS)
def test_reinsertion_takes_a_job_to_the_other_end_as_johnsons_rule_does(seed):
    shop = flatten(Instance.from_routes([[(0, 5), (1, 5)], [(0, 6), (1, 4)], [(0, 1), (1, 9)]]))
    graph = new_graph(shop)
    load(graph, np.arange(6))
    assert link(graph) == 24
    reinsert(graph, np.array([2]), new_rng(seed))
    assert link(graph) == 19


def test_two_stage_shops_are_staged_and_random_routes_are_not():
    rng = np.random.default_rng(0)

    def shop(*stages):
        routes = [np.concatenate([rng.permutation(stage) for stage in stages]) for _ in range(20)]
        return flatten(Instance.from_routes([[(int(m), 1) for m in route] for route in routes]))

    assert is_staged(shop(range(5), range(5, 10)))
    assert not is_staged(shop(range(10)))


@given(INSTANCES, SEEDS)
def test_relinking_ends_at_the_guide(instance, seed):
    shop, graph = scheduled(instance, seed)
    guide = Space(shop).random_schedule(shop.release, np.random.default_rng(seed + 1))
    while walk_towards(graph, guide, 3, 5000, new_rng(seed)):
        assert_consistent(instance, shop, graph)
    starts = earliest_starts(graph)
    for begin, end in pairwise(shop.machine_begin):
        operations = shop.by_machine[begin:end]
        assert np.argsort(starts[operations]).tolist() == np.argsort(guide[operations]).tolist()


@given(INSTANCES, SEEDS)
def test_a_window_sees_the_paths_of_the_whole_and_never_lengthens_it(instance, seed):
    shop, graph = scheduled(instance, seed)
    length, begin = link(graph), seed % len(shop.job)
    operations = np.sort(graph.order[begin : begin + 20])
    window = Window(graph, shop.job, begin, begin + 20)
    assert window.part.finish[: len(operations)].tolist() == graph.finish[operations].tolist()
    assert window.part.tail[: len(operations)].tolist() == graph.tail[operations].tolist()
    search = new_search(window.part, new_rng(seed))
    begin_run(search, 5)
    advance(window.part, search, 50, 50, 0)
    assert window.put_back(search.best_finish - window.part.duration) <= length
    assert_consistent(instance, shop, graph)


@given(INSTANCES, SEEDS)
def test_an_offer_counts_only_if_it_meets_the_deadlines(instance, seed):
    shop, graph = scheduled(instance, seed)
    starts, engine = earliest_starts(graph), TabuEngine(Space(shop), seed)
    engine.offer(starts)
    result = check_schedule(instance, to_schedule(instance, starts))
    assert (engine.best and engine.best[0]) == result.objective
    if engine.best:
        assert not engine.best[1].flags.writeable
        engine.step(lower_bound=result.objective)
        assert engine.workers[0].iterations == 0
