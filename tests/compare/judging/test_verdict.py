from dataclasses import replace

import pytest
from hypothesis import given

import shopproof
from shopproof.checker import check_schedule
from shopproof.compare.entrants.registry import BUILT_IN
from shopproof.compare.judging.claims import proved_only, settle
from shopproof.compare.judging.dispatch import quick_schedule
from shopproof.compare.judging.results import Outcome, Run
from shopproof.compare.judging.verdict import Reference, judge
from shopproof.core import Budget, Status
from shopproof.instances import load
from support import faulty
from support.brute_force import optimum
from support.public import CASES
from support.tiny import tiny_instances

FT06 = load("ft06")


@pytest.fixture(scope="module")
def proof():
    return shopproof.certify(FT06, workers=1, time_limit=600)


def says(solver, bound=None, status=Status.UNKNOWN, **fields):
    engine = BUILT_IN[solver].engine
    return Run("ft06", solver, engine=engine, claimed_status=status, claimed_bound=bound, **fields)


def finds(proof):
    return says("tabu", objective=55, schedule=proof.schedule)


@pytest.mark.parametrize(
    ("solvers", "evidence"),
    [
        (["cpsat"], "claimed"),
        (["cpsat", "cpsat"], "claimed"),
        (["bab", "cpt-bab"], "claimed"),
        (["milp-cbc", "milp-highs"], "claimed"),
        (["cpsat", "milp-highs"], "corroborated"),
        (["bab", "cpsat"], "corroborated"),
    ],
)
def test_only_independent_engines_corroborate(proof, solvers, evidence):
    verdict = judge(FT06, [finds(proof), *(says(name, 55) for name in solvers)])
    assert (verdict.status, verdict.lower_bound, verdict.evidence) == ("optimal", 55, evidence)
    assert verdict.proved_bound < 55


def test_a_weaker_claim_does_not_corroborate_a_higher_one():
    verdict = judge(FT06, [says("cpsat", 55), says("bab", 54)])
    assert (verdict.lower_bound, verdict.evidence) == (55, "claimed")


def test_one_refuted_run_costs_a_solver_its_word_and_its_engine_its_vote(proof):
    runs = [finds(proof), says("milp-cbc", 56), says("milp-cbc", 55, budget=Budget(seed=1))]
    assert judge(FT06, runs).status == "feasible"
    verdict = judge(FT06, [*runs, says("milp-highs", 55), says("cpsat", 55)])
    assert (verdict.status, verdict.evidence) == ("optimal", "claimed")
    assert [(f.kind, f.solver, f.witness_source) for f in verdict.findings] == [
        ("bound-too-high", "milp-cbc", "tabu")
    ]


def test_optimal_within_a_tolerance_is_no_bound(proof):
    run = says("milp-highs", 54, Status.OPTIMAL, objective=55, schedule=proof.schedule)
    verdict = judge(FT06, [run])
    assert (verdict.status, verdict.lower_bound) == ("feasible", 54)


def test_a_lone_claim_is_held_against_a_dispatched_schedule():
    verdict = judge(FT06, [says("cpsat", status=Status.INFEASIBLE)])
    (finding,) = verdict.findings
    assert (verdict.status, finding.kind) == ("feasible", "false-infeasible")
    assert check_schedule(FT06, finding.witness).objective == verdict.upper_bound
    assert judge(FT06, verdict.runs) == verdict


def test_infeasibility_has_evidence_too():
    instance = load(CASES / "infeasible.csv")
    runs = [says(name, status=Status.INFEASIBLE) for name in ("cpsat", "bab")]
    assert (judge(instance, runs).status, judge(instance, runs).evidence) == (
        "infeasible",
        "corroborated",
    )
    assert judge(instance, [says("cpsat")]).status == "unknown"
    assert judge(instance, [says("cpsat", outcome=Outcome.CRASHED)]).status == "error"


def test_a_reference_is_verified_on_use(proof):
    verdict = judge(FT06, [says("cpsat", 56)], [Reference("earlier", proof.certificate)])
    assert (verdict.status, verdict.upper_bound, verdict.evidence) == ("optimal", 55, "proved")
    assert (verdict.lower_sources, len(verdict.runs)) == (("earlier",), 1)
    assert [finding.kind for finding in verdict.findings] == ["bound-too-high"]

    other = replace(FT06, jobs=FT06.jobs[1:])
    verdict = judge(other, [], [Reference("earlier", proof.certificate)])
    assert [(f.kind, f.solver) for f in verdict.findings] == [("rejected-certificate", "earlier")]
    assert verdict.certificate is None


def test_certify_keeps_only_the_proved_bound(proof):
    run = settle(replace(proof, proved_bound=50), None)
    assert (run.status, run.lower_bound, run.evidence) == ("optimal", 55, "claimed")
    run = proved_only(run)
    assert (run.status, run.lower_bound, run.evidence) == ("feasible", 50, "proved")


def test_each_faulty_solver_is_named_and_the_others_give_the_verdict():
    expected = {
        faulty.overlapping: ["invalid-schedule"],
        faulty.wrong_objective: ["misreported-objective"],
        faulty.bound_too_high: ["bound-too-high"],
        faulty.false_optimal: ["false-optimal"],
        faulty.false_infeasible: ["false-infeasible"],
        faulty.segfault: [],
        faulty.endless_loop: [],
    }
    (verdict,) = shopproof.compare(FT06, [*expected, "prover"], time_limit=3).instances
    assert (verdict.status, verdict.upper_bound, verdict.evidence) == ("optimal", 55, "proved")
    for (solver, kinds), run in zip(expected.items(), verdict.runs, strict=False):
        assert run.solver == solver.__name__
        assert [finding.kind for finding in run.findings] == kinds
        assert run.lower_bound is None
    assert [run.outcome for run in verdict.runs[-3:]] == ["crashed", "overran", "finished"]


@given(tiny_instances())
def test_without_solvers_the_verdict_still_brackets_the_optimum(instance):
    violations = check_schedule(instance, quick_schedule(instance)).violations
    assert {violation.kind for violation in violations} <= {"deadline"}
    verdict, truth = judge(instance, []), optimum(instance)
    if truth is None:
        assert verdict.upper_bound is None
    else:
        assert verdict.lower_bound <= truth <= (verdict.upper_bound or truth)
