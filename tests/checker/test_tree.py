"""Proofs of kind `tree`."""

import random
from dataclasses import replace

import pytest

from shopproof.checker import check_certificate, tree
from shopproof.checker.tree import piece
from shopproof.core import Instance
from shopproof.instances import load
from support.brute_force import optimum
from support.clause_proofs import handmade
from support.commands import ROOT
from support.flowshops import random_flowshop

# The example of the docs. Its optimum is 6.
SHOP = Instance.from_routes([[(0, 1), (1, 4)], [(0, 4), (1, 1)]], problem="flowshop")


def check(*blocks, bound=6, shop=SHOP):
    return check_certificate(shop, handmade(shop, bound, "tree", *blocks))


@pytest.mark.parametrize("blocks", [[[1, 0, 0, 6, 1, 0]], [[1, 0, 0], [1, 0, 0, 6, 1, 1]]])
def test_a_right_proof_is_accepted(blocks):
    assert check(*blocks).lower_bound == 6


@pytest.mark.parametrize(
    ("blocks", "bound", "reason"),
    [
        ([], 6, "a state is open"),
        ([[1, 0, 0]], 6, "a state is open"),
        ([[1, 0, 1, 6, 1, 0]], 6, "a state is open"),
        ([[1, 0, 0, 7, 1, 0]], 7, "a state is open"),
        ([[1, 0, 0, 7, 1, 0], [1, 1, 0]], 7, "a state is open"),
        ([[1, 0, 0, 7, 1, 0, 7, 1, 0]], 7, "a whole order"),
        ([[1, 0, 0, 7, 1, 0], [1, 1, 0, 7, 1, 1]], 7, "a whole order"),
        ([[1, 0, 0, 6, 1, 0]], 7, "target below"),
        ([[1, 0, 0, 6, 2, 0]], 6, "count out of range"),
        ([[1, 0, 0, 6, 0]], 6, "count out of range"),
        ([[1, 0, 0, 6, 1]], 6, "cut short"),
        ([[1, 0, 0, 6]], 6, "cut short"),
        ([[0]], 6, "does not begin"),
        ([[2**62, 0, 0]], 6, "does not begin"),
        ([[1, 0, 3]], 6, "does not exist"),
        ([[1, 1, 2]], 6, "not a beginning and an end"),
        ([[1, 1, 1]], 6, "not a beginning and an end"),
        ([[1, 0, 0, 6, 1, 0]], None, "only for a bound on the makespan"),
    ],
)
def test_a_faulty_proof_is_rejected(blocks, bound, reason):
    assert reason in check(*blocks, bound=bound).reason


def test_it_holds_for_no_sum_and_no_job_shop():
    proof = [1, 0, 0, 6, 1, 0]
    assert "only for" in check(proof, shop=replace(SHOP, objective="total-completion")).reason
    assert "does not hold" in check(proof, shop=replace(SHOP, problem="jobshop")).reason


def test_the_limits(monkeypatch):
    monkeypatch.setattr(tree, "MAX_OWED_NUMBERS", 100)
    assert "more states are open" in check([1, 0, 0, 99, 1, 0]).reason
    monkeypatch.setattr(piece, "MAX_STACK_NUMBERS", 8)
    assert "stack is larger" in check([1, 0, 0, 99, 1, 0]).reason


def test_any_choice_of_ends_proves_the_optimum_and_no_more():
    """The proof is grown one record at a time, for as long as the checker asks for more."""
    rng = random.Random(0)
    for seed in range(25):
        shop = random_flowshop(seed, 4, 3, "makespan")
        shop = replace(shop, jobs=[replace(job, release=0, deadline=None) for job in shop.jobs])
        best = optimum(shop)
        for bound in (best, best + 1):
            block = [1, 0, 0, 0, 0]
            while "is open" in ((result := check(block, bound=bound, shop=shop)).reason or ""):
                block += [bound, 1, rng.randrange(2)]
            assert result.valid == (bound == best)


def test_the_sample_of_version_1():
    certificate = (ROOT / "tests/samples/certificate-v1-tree-tfs005.cert").read_bytes()
    assert check_certificate(load("tfs005"), certificate).lower_bound == 1235
