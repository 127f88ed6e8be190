from hypothesis import given
from hypothesis import strategies as st

from shopproof.core.solver import EVERYTHING
from shopproof.models.milp import coarse
from support.brute_force import optimum
from support.tiny import tiny_instances


@given(tiny_instances(EVERYTHING), st.integers(3, 200), st.integers(1, 5))
def test_the_coarse_instance_is_a_relaxation(instance, max_horizon, max_weight):
    relaxed = coarse.coarsen(instance, max_horizon, max_weight)
    assert relaxed.instance.horizon <= max_horizon
    truth = optimum(instance)
    if truth is not None:
        assert optimum(relaxed.instance) * relaxed.objective_unit <= truth
