import itertools

from shopproof.checker import check_certificate
from shopproof.checker.bounds import simple_bound
from shopproof.core import Instance
from shopproof.core.certificate import Proof
from support.brute_force import optimum
from support.clause_proofs import handmade
from support.tiny import tiny_instance


def accepts(instance, bound, *blocks):
    return check_certificate(instance, handmade(instance, bound, Proof.BOUNDS, *blocks)).valid


def test_no_list_of_operations_proves_too_much():
    for seed in range(250):
        instance = tiny_instance(seed, max_jobs=3, max_machines=2)
        truth = optimum(instance)
        if truth is not None:
            assert simple_bound(instance) <= truth
            for size in range(4):
                for chosen in itertools.combinations(range(instance.operation_count), size):
                    assert not accepts(instance, truth + 1, list(chosen))
                    assert not accepts(instance, None, list(chosen))


def test_an_operation_counts_once_and_only_on_its_machine():
    instance = Instance.from_routes([[(0, 3)], [(0, 4)], [(1, 4)]])
    assert accepts(instance, 4)
    assert accepts(instance, 7, [0, 1])
    assert not accepts(instance, 5)
    assert not accepts(instance, 8, [1, 1])
    assert not accepts(instance, 8, [1, 2])
    assert not accepts(instance, 7, [0, 3])
    assert not accepts(instance, 4, [3])
    assert not accepts(instance, 7, [0, 1], [0, 1])


def test_a_zero_length_operation_does_not_wait_for_its_machine():
    instance = Instance.from_routes([[(0, 12)], [(0, 0), (1, 5)]])
    assert not accepts(instance, 13, [0, 1])
