from hypothesis import given, settings

from shopproof.native.search.tabu.solver import Tabu
from support.tiny import FLEXIBLE, assert_sound, run, tiny_instances


@settings(max_examples=400)
@given(tiny_instances(FLEXIBLE))
def test_finds_the_optimum_of_tiny_instances(instance):
    claim = run(Tabu(iterations=3000), instance, time_limit=600)
    assert claim.objective == assert_sound(instance, claim)
