import pytest
from hypothesis import given, settings

from shopproof.core import InputError, Instance, Job, Status
from shopproof.native.papers.yang.solver import Csann
from support.tiny import assert_sound, run, tiny_instances

SHOP = Instance.from_routes(
    [[(0, 7), (2, 3), (1, 9)], [(0, 4), (1, 3), (2, 3)], [(2, 9), (0, 2), (1, 9)]]
)


@settings(max_examples=300)
@given(tiny_instances(Csann.support))
def test_both_methods_are_sound_and_claim_no_bound(instance):
    for method in (1, 2):
        claim = run(Csann(method, runs=3, stall_sweeps=500, max_sweeps=5000), instance)
        assert_sound(instance, claim)
        assert claim.lower_bound is None
        assert claim.status is not Status.INFEASIBLE
        if all(job.deadline is None for job in instance.jobs):
            assert claim.schedule is not None


def test_algorithm_2_only_shortens_the_same_run():
    pairs = [
        [run(Csann(m, runs=1, zero_start=False), SHOP, seed=seed).objective for m in (1, 2)]
        for seed in range(20)
    ]
    assert all(compacted < settled for settled, compacted in pairs)


def test_a_tight_deadline_is_met_and_one_seed_gives_one_result():
    solver = Csann(method=1, deadline=30, runs=2)
    claim = run(solver, SHOP, seed=3)
    assert claim.objective == 30
    assert claim == run(solver, SHOP, seed=3)


def test_without_algorithm_1_a_pair_in_the_wrong_order_is_never_swapped():
    # The long operation starts first, and the short one cannot wait for it.
    shop = Instance((Job((0,), (1,), release=1, deadline=2), Job((0,), (10,))))
    swapping, pushing = (
        run(Csann(runs=1, max_sweeps=200, swaps=swaps), shop) for swaps in (True, False)
    )
    assert (swapping.objective, pushing.objective) == (12, None)


@pytest.mark.parametrize("deadline", [5, 29])
def test_an_impossible_deadline_is_not_called_infeasible(deadline):
    claim = run(Csann(deadline=deadline, max_sweeps=2000), SHOP)
    assert claim.status is Status.UNKNOWN


@pytest.mark.parametrize("bad", [{"method": 3}, {"feedback": 0}, {"runs": 0}, {"deadline": -1}])
def test_bad_parameters_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Csann(**bad)
