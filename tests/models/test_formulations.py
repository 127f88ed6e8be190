from dataclasses import replace

import pytest

from shopproof.checker import check_schedule
from shopproof.compare.entrants.models import model_entrants
from shopproof.compare.entrants.spec import resolve
from shopproof.core import Claim, Feature, InputError, Instance, Job, Schedule, Status
from shopproof.core.solver import features_of
from shopproof.instances import load, taillard_flowshop, taillard_jobshop
from shopproof.models import cpsat, milp
from shopproof.models.milp.coarse import MAX_HORIZON
from support.public import CASES
from support.tiny import assert_exact, assert_sound, tiny_instance

FAMILIES = {"cpsat": cpsat, "milp-cbc": milp, "milp-highs": milp}
OTHERS = [
    pytest.param(solver, kind, id=f"{solver}-{name}")
    for solver, family in FAMILIES.items()
    for name, kind in list(family.FORMULATIONS.items())[1:]  # test_solvers.py has the first
]


def claim_of(run):
    return Claim(run.claimed_status, run.schedule, run.claimed_objective, run.claimed_bound)


def serial_with_idling(instance):
    """One job after the other. With a choice of machines, on the last of them."""
    serial = [j for j, job in enumerate(instance.jobs) for _ in job.durations]
    last = [[options[-1][0] for options in job.options] for job in instance.jobs]
    tight = Schedule.from_sequence(instance, serial, last)
    return replace(tight, starts=[[2 * start for start in row] for row in tight.starts])


def quick_instances(kind, seeds):
    """Times are cut to what a binary per instant can take, but for the large ones."""
    for seed in seeds:
        instance = tiny_instance(
            seed, kind.support, max_jobs=4 if seed % 4 == 0 and kind.name != "rank" else 3
        )
        if kind.name != "time-indexed" or not 60 < instance.horizon < MAX_HORIZON:
            yield seed, instance


@pytest.mark.parametrize(("solver", "kind"), OTHERS)
def test_agrees_with_brute_force_on_all_that_it_declares(run_model, solver, kind):
    seen = set()
    for seed, instance in quick_instances(kind, range(60)):
        params = {} if solver == "cpsat" else {"dispatch_start": seed % 3 > 0}
        run = run_model(solver, instance, formulation=kind.name, **params)
        coarse = solver != "cpsat" and instance.horizon > MAX_HORIZON
        if run.outcome == "skipped":
            assert coarse and "max_terms" in run.reason
            continue
        (assert_sound if coarse else assert_exact)(instance, claim_of(run))
        if solver != "cpsat" and run.objective is not None:
            assert 0 <= run.stats["relaxation_bound"] <= run.objective
        seen |= {(instance.problem, instance.objective), *features_of(instance), run.status}
    support = kind.support
    features = set(support.features)
    if all(problem.is_permutation or problem.has_choices for problem in support.problems):
        features -= {Feature.RAGGED, Feature.REVISITS}
    if kind.name == "time-indexed":
        features -= {Feature.LARGE_VALUES}  # see the test of a common divisor
    pairs = {(problem, goal) for problem in support.problems for goal in support.objectives}
    assert seen >= {*pairs, *features, Status.OPTIMAL, Status.INFEASIBLE}


@pytest.mark.parametrize(("solver", "kind"), OTHERS)
def test_a_warm_start_is_used_and_loses_no_optimum(run_model, solver, kind):
    used = 0
    for _, instance in quick_instances(kind, range(200, 220)):
        warm = serial_with_idling(instance)
        value = check_schedule(instance, warm).objective
        if value is not None and instance.horizon <= MAX_HORIZON:
            run = run_model(solver, instance, warm, formulation=kind.name)
            assert_exact(instance, claim_of(run))
            assert run.upper_trace[0][1] <= value
            used += 1
    assert used >= 4


@pytest.mark.parametrize(("solver", "kind"), OTHERS)
def test_a_common_divisor_costs_no_exactness(run_model, solver, kind):
    routes = [[(0, 3), (1, 1)], [(0, 1), (1, 4)], [(0, 2), (1, 2)]]
    large = [[(machine, length * 10**9) for machine, length in route] for route in routes]
    instance = Instance.from_routes(large, problem=min(kind.support.problems))
    run = run_model(solver, instance, formulation=kind.name)
    assert (run.status, run.objective) == (Status.OPTIMAL, 8 * 10**9)  # by Johnson's rule
    if solver != "cpsat":
        assert 5 * 10**9 <= run.stats["relaxation_bound"] <= 8 * 10**9


@pytest.mark.parametrize("solver", ["milp-cbc", "milp-highs"])
def test_figures_of_a_model_small_enough_to_count(run_model, solver):
    instance = Instance([Job((0,), (3,)), Job((0,), (5,))])
    expected = {
        "yang-wang": (4, 4, 5),  # at x = 5/8 both start at 0
        "disjunctive": (4, 4, 5),
        "rank": (9, 12, 8),  # the machine's load
    }
    for name, figures in expected.items():
        stats = run_model(solver, instance, formulation=name).stats
        assert stats["build_seconds"] > 0
        assert (stats["variables"], stats["constraints"], stats["relaxation_bound"]) == figures


def test_what_does_not_fit_or_is_too_large_is_refused_with_a_reason():
    jobshop, flowshop = taillard_jobshop(30, 20, 1, 2), taillard_flowshop(200, 20, 1)
    for solver, instance, reason in [
        (
            milp.MilpCbc(formulation="position"),
            jobshop,
            "position formulation solves only the flow",
        ),
        (milp.MilpCbc(formulation="rank"), flowshop, "solves only the jobshop"),
        (milp.MilpCbc(formulation="rank"), jobshop, "terms; max_terms is 100,000"),
        (milp.MilpCbc(formulation="position"), flowshop, "max_terms"),
        (
            milp.MilpCbc(formulation="time-indexed"),
            load(CASES / "large-durations.txt"),
            "max_terms",
        ),
        (milp.MilpCbc(formulation="yang-wang", max_pairs=9), jobshop, "8,700 pairs"),
        (cpsat.CpSat(formulation="pairwise", max_pairs=9), jobshop, "8,700 pairs"),
        (cpsat.CpSat(formulation="position"), flowshop, "max_terms"),
    ]:
        assert reason in solver.refusal(instance)
    with pytest.raises(InputError, match="unknown formulation 'rank': use interval, pairwise"):
        cpsat.CpSat(formulation="rank")


def test_the_entrants_are_those_that_fit():
    jobshop = load("ft06")
    shared = {"cpsat-interval", "cpsat-pairwise", "milp-disjunctive"}
    by_time = shared | {"milp-time-indexed", "milp-rank"}
    assert model_entrants(jobshop).keys() == by_time | {"milp-yang-wang"}
    assert model_entrants(replace(jobshop, objective="weighted-tardiness")).keys() == by_time
    by_place = {"cpsat-position", "milp-position"}
    assert model_entrants(taillard_flowshop(5, 3, 1)).keys() == shared | by_place
    assert model_entrants(replace(jobshop, objective="total-completion")).keys() == by_time
    flexible = replace(jobshop, problem="flexible")
    assert model_entrants(flexible).keys() == {"cpsat-optional", "milp-assignment"}


def test_a_study_knows_the_default_solvers_by_the_released_parameters():
    assert resolve(cpsat.CpSat()).params == {"tuned": True, "max_pairs": 250_000}
    assert resolve(milp.MilpHighs()).params == {"dispatch_start": True, "max_pairs": 50_000}
