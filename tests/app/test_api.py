import inspect
from dataclasses import replace

import pytest

import shopproof
from shopproof.compare.judging.verdict import judge
from support.public import CASES, public_data


def test_every_public_name_exists_and_compare_is_package_and_verb():
    from shopproof.compare.running.pool import Pool

    assert all(callable(getattr(shopproof, name)) for name in shopproof.__all__)
    assert shopproof.compare.running.pool.Pool is Pool
    assert "solvers" in inspect.signature(shopproof.compare).parameters


def test_the_text_cases_give_their_right_answers():
    order = shopproof.load(CASES / "order-matters.txt")
    expected = {
        CASES / "zero-length-operation.txt": 12,
        CASES / "one-based-ragged.txt": 14,
        CASES / "revisits-with-terminators.txt": 12,
        order: 12,
        replace(order, problem="flowshop"): 14,
        CASES / "planner.csv": 6.5,
        CASES / "infeasible.csv": None,
    }
    comparison = shopproof.compare(expected, time_limit=60)
    assert not comparison.findings
    for verdict, value in zip(comparison.to_json()["instances"], expected.values(), strict=True):
        status = "infeasible" if value is None else "optimal"
        assert (verdict["status"], verdict["upper_bound"]) == (status, value)
        assert verdict["evidence"] == "proved"
        assert all(run["status"] != "error" for run in verdict["runs"])


def test_no_choice_of_solvers_is_wrong_on_large_durations():
    """A verdict's bound is one run's, so it is enough that no solver alone goes wrong."""
    names = [each.name for each in shopproof.solvers() if "jobshop" in each.problems]
    (verdict,) = shopproof.compare(CASES / "large-durations.txt", names, time_limit=0.5).instances
    assert (verdict.upper_bound, verdict.findings) == (550000194, ())
    for run in verdict.runs:
        alone = judge(verdict.instance, [run])
        assert alone.lower_bound <= 550000194 <= alone.upper_bound, run.solver


def test_car7_under_weighted_tardiness():
    public_data()
    (verdict,) = shopproof.compare("car7", objective="weighted-tardiness", time_limit=2).instances
    assert (verdict.status, verdict.upper_bound, verdict.evidence) == ("optimal", 3966, "proved")


def test_seeds_labels_and_parameters_reach_the_runs():
    def echo(instance, seed, offset=0):
        return {"lower_bound": seed + offset}

    solvers = {"a": echo, "b": echo}
    comparison = shopproof.compare("ft06", solvers, seed=3, seeds=2, params={"b.offset": 10})
    bounds = [(run.solver, run.lower_bound) for run in comparison.instances[0].runs]
    assert bounds == [("a", 3), ("a", 4), ("b", 13), ("b", 14)]


def test_results_are_frozen():
    run = shopproof.solve("ft06", lambda instance: None)
    with pytest.raises(AttributeError):
        run.objective = 1
