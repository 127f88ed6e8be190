from itertools import product

import pytest
from hypothesis import given, settings

from shopproof.core import InputError, Instance, Status
from shopproof.instances import load
from shopproof.native.papers.feng.node import examine
from shopproof.native.papers.feng.solvers import Bab, CptBab
from support.tiny import assert_exact, assert_sound, run, tiny_instances

EXAMPLE = Instance.from_routes(
    [[(0, 7), (2, 3), (1, 9)], [(0, 4), (1, 3), (2, 3)], [(2, 9), (0, 2), (1, 9)]]
)
SOLVERS = [Bab(), *(CptBab(None, *tests) for tests in product((True, False), repeat=2))]


@settings(max_examples=300)
@given(tiny_instances(Bab.support))
def test_every_variant_agrees_with_brute_force(instance):
    for solver in SOLVERS:
        assert_exact(instance, run(solver, instance))


@given(tiny_instances(Bab.support))
def test_a_search_cut_short_claims_nothing_false(instance):
    for solver in (Bab(max_backtracks=0), CptBab(max_backtracks=1)):
        claim = run(solver, instance)
        assert_sound(instance, claim)
        assert claim.stats["backtracks"] <= solver.max_backtracks


@given(tiny_instances(Bab.support))
def test_a_warm_start_keeps_the_search_exact(instance):
    first = run(Bab(max_backtracks=0), instance).schedule
    assert_exact(instance, run(CptBab(), instance, warm_start=first))


def test_propagation_saves_backtracks_on_the_papers_example():
    plain, propagating = run(Bab(), EXAMPLE), run(CptBab(), EXAMPLE)
    assert (plain.status, plain.objective, propagating.objective) == (Status.OPTIMAL, 30, 30)
    assert propagating.stats["backtracks"] < plain.stats["backtracks"]


def test_node_a_is_as_the_paper_prints_it_and_only_a_machine_test_cuts_it():
    path = (3, 4, 6, 0, 1, 7)
    node = examine(EXAMPLE, path, 30, pair_test=True, load_test=False)
    assert (node.bound, node.cut) == (25, True)
    assert node.windows[2::3] == ((14, 21), (14, 27), (13, 21))
    assert not examine(EXAMPLE, path, 30, pair_test=False, load_test=False).cut
    assert not examine(EXAMPLE, path, 31, pair_test=True, load_test=True).cut


def test_the_default_is_the_pair_test_alone():
    assert CptBab() == CptBab(pair_test=True, load_test=False)


def test_each_improvement_is_what_a_search_of_so_many_backtracks_finds():
    instance = load("feng011")
    found = dict(run(CptBab(), instance).stats["improvements"])
    assert len(found) > 3
    for backtracks, makespan in found.items():
        assert run(CptBab(backtracks), instance).objective == makespan


def test_a_negative_budget_is_refused():
    with pytest.raises(InputError, match="max_backtracks"):
        Bab(max_backtracks=-1)
