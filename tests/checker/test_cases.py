"""Proofs of kind `cases`, written by hand."""

import pytest

from shopproof.checker import cases, check_certificate
from shopproof.core import Instance
from shopproof.instances import load
from support.clause_proofs import handmade
from support.commands import ROOT

# The example of the docs. Its optimum is 7, and operations 0 and 3 share a machine.
SHOP = Instance.from_routes([[(0, 3), (1, 2)], [(1, 2), (0, 4)]])
SPLIT, CLOSE = [0, 2, 2, 1], [1, 0]
ZERO_FIRST, THREE_FIRST = [0, 50, 0, 0], [0, 2, 1, 0]
LEMMA_FIVE = [6, 1, 2, 1, 50, 0, 0]  # operation 0 does not precede operation 3


def check(*blocks, bound=7, shop=SHOP):
    return check_certificate(shop, handmade(shop, bound, "cases", [0], *blocks))


@pytest.mark.parametrize(
    "blocks",
    [
        [SPLIT, CLOSE, ZERO_FIRST, CLOSE, THREE_FIRST],
        [[0, 1], SPLIT, [0, 1], CLOSE, ZERO_FIRST, CLOSE, THREE_FIRST],
        [[1, 1, 5], LEMMA_FIVE, CLOSE, [0, 6, 2, 1, 0]],
        [[1, 2, 2, 1, 99], [0, 51, 0, 50, 0, 0], [0, 0], [0, 0]],
        [[0, 2, 0, 4], [0, 0], CLOSE, [0, 51, 0, 50, 0, 0]],
    ],
    ids=["split", "going on", "kept lemma", "closed before its split", "split on a time"],
)
def test_a_right_proof_is_accepted_for_its_bound_alone(blocks):
    assert check(*blocks).lower_bound == 7
    assert not check(*blocks, bound=8).valid


@pytest.mark.parametrize(
    ("blocks", "reason"),
    [
        ([], "a case is open"),
        ([SPLIT, CLOSE, ZERO_FIRST], "a case is open"),
        ([SPLIT, CLOSE, ZERO_FIRST, CLOSE, ZERO_FIRST], "premise"),
        ([SPLIT, CLOSE, THREE_FIRST, CLOSE, ZERO_FIRST], "premise"),
        ([SPLIT, CLOSE, ZERO_FIRST, [0, 0]], "without a contradiction"),
        ([SPLIT, CLOSE, ZERO_FIRST, CLOSE, THREE_FIRST, [0, 0]], "no case is left"),
        ([SPLIT, CLOSE, ZERO_FIRST, [2, 0], THREE_FIRST], "fewer blocks"),
        ([[1, 1, 4], LEMMA_FIVE], "kept lemma is not proved"),
        ([[1, 1, 2**40], LEMMA_FIVE], "kept lemma is not proved"),
        ([[1, 1], LEMMA_FIVE, CLOSE, [0, 46, 2, 1, 0]], "premise"),
        ([[1, 1, 5], LEMMA_FIVE, CLOSE, [0, 46, 2, 1, 0]], "premise"),
        ([[0]], "malformed"),
        ([[0, 3]], "malformed"),
        ([[0, 2, 2]], "malformed"),
        ([[0, 2, 2, 0]], "the split has a rank"),
        ([[0, 2, 12, 0]], "the split names an operation"),
        ([[0, 2, 0, 2**62]], "the split has a time"),
    ],
)
def test_a_faulty_proof_is_rejected(blocks, reason):
    assert reason in check(*blocks).reason


def test_a_lemma_of_one_case_does_not_reach_the_other():
    """With operation 3 first, "operation 0 starts by 5" is impossible, and otherwise true."""
    lemma = [1, 1, 1, 7, 49, 2, 1, 0]
    first = [[0, 2, 11, 0], [2, 0], lemma, [0, 49, 2, 1, 0]]
    assert "a case is open" in check(*first, bound=9).reason
    assert "in part 3" in check(*first, CLOSE, [0, 6, 0], bound=9).reason


def test_the_limit_on_waiting_cases(monkeypatch):
    monkeypatch.setattr(cases, "MAX_WAITING_NUMBERS", 600)
    assert check(SPLIT, CLOSE, ZERO_FIRST, CLOSE, THREE_FIRST).valid
    assert "larger than the format allows" in check(SPLIT, SPLIT).reason


def test_the_limit_on_kept_atoms(monkeypatch):
    monkeypatch.setattr(cases, "MAX_KEPT_ATOMS", 2)
    assert "more lemmas are kept" in check([1, 1, 5, 5, 5], LEMMA_FIVE).reason
    assert "kept lemmas are larger" in check([1, 1, 5, 5], [6, 2, 0, 0, *LEMMA_FIVE[2:]]).reason


def test_it_does_not_hold_for_a_flow_shop():
    flow = Instance.from_routes([[(0, 1)]], problem="flowshop")
    assert "does not hold" in check([0, 0], bound=1, shop=flow).reason


@pytest.mark.parametrize(
    ("instance", "sample", "bound"),
    [("ft06", "cases-ft06", 55), (ROOT / "tests/samples/flexible-6x4.fjs", "cases-flexible", 50)],
)
def test_the_samples_of_version_1(instance, sample, bound):
    certificate = (ROOT / f"tests/samples/certificate-v1-{sample}.cert").read_bytes()
    assert check_certificate(load(instance), certificate).lower_bound == bound
