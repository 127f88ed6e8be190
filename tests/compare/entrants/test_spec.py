"""What a study records of a built-in solver."""

from dataclasses import dataclass

from shopproof.compare.entrants.first_params import FIRST_PARAMS
from shopproof.compare.entrants.params import defaults
from shopproof.compare.entrants.registry import BUILT_IN
from shopproof.compare.entrants.spec import resolve, solver_class
from shopproof.native.papers import shangguan


def test_a_solver_object_records_the_parameters_of_the_first_release():
    for name, entry in BUILT_IN.items():
        kind = solver_class(entry.target)
        first = FIRST_PARAMS.get(name, "").split()
        assert resolve(kind()).params == {key: defaults(kind)[key] for key in first}


def test_a_later_parameter_is_recorded_only_away_from_its_default():
    @dataclass(frozen=True)
    class Ircs(shangguan.Ircs):
        __module__ = shangguan.Ircs.__module__
        later: str = "off"

    assert resolve(Ircs()).params == {"iterations": 11}
    assert resolve(Ircs(later="on")).params == {"iterations": 11, "later": "on"}


def test_a_revision_enters_the_version_of_the_runs_that_it_affects():
    assert resolve("bab").version == "bab"
    assert resolve("hls", {"patience": 1000}, name="mine").version == "hls@2"
    assert resolve("cpt-bab", {"pair_test": False}).version == "cpt-bab@2"
    assert resolve(resolve("cpt-bab", name="mine"), {"load-test": "true"}).version == "cpt-bab"
