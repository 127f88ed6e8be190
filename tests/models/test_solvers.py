from dataclasses import replace

import pytest

from shopproof.checker import check_schedule
from shopproof.core import (
    Claim,
    Feature,
    Instance,
    Job,
    Objective,
    Problem,
    Schedule,
    Status,
    Support,
)
from shopproof.core.solver import features_of
from shopproof.instances import catalogue, load, taillard_flowshop, taillard_jobshop
from shopproof.models.cpsat import CpSat
from shopproof.models.milp import MilpCbc
from shopproof.models.milp.coarse import MAX_HORIZON
from support.public import CASES, public_data
from support.tiny import assert_exact, assert_sound, tiny_instance

MILPS = ["milp-cbc", "milp-highs"]
ENGINES = ["cpsat", *MILPS]


def claim_of(run):
    return Claim(run.claimed_status, run.schedule, run.claimed_objective, run.claimed_bound)


@pytest.mark.parametrize("solver", ENGINES)
def test_agrees_with_brute_force(run_model, solver):
    seen = set()
    for seed in range(150):
        instance = tiny_instance(seed)
        params = {"dispatch_start": seed % 3 > 0} if solver in MILPS else {}
        claim = claim_of(run_model(solver, instance, **params))
        exact = solver == "cpsat" or instance.horizon <= MAX_HORIZON
        (assert_exact if exact else assert_sound)(instance, claim)
        seen.add((instance.problem, instance.objective, claim.status is Status.INFEASIBLE))
    assert len(seen) == 8


@pytest.mark.parametrize("solver", ENGINES)
def test_total_completion_agrees_with_brute_force(run_model, solver):
    support, seen = Support(frozenset(Problem), frozenset({Objective.TOTAL_COMPLETION})), set()
    for seed in range(40):
        instance = tiny_instance(seed, support)
        exact = solver == "cpsat" or instance.horizon <= MAX_HORIZON
        (assert_exact if exact else assert_sound)(instance, claim_of(run_model(solver, instance)))
        seen |= {instance.problem, *features_of(instance)}
    assert seen == {*Problem, *Feature}


@pytest.mark.parametrize("solver", ENGINES)
def test_a_warm_start_with_idle_time_is_used_and_loses_no_optimum(run_model, solver):
    used = 0
    for seed in range(200, 260):
        instance = tiny_instance(seed)
        serial = [j for j, job in enumerate(instance.jobs) for _ in job.durations]
        starts = Schedule.from_sequence(instance, serial).starts
        warm = Schedule([[2 * start for start in row] for row in starts])
        value = check_schedule(instance, warm).objective
        if value is not None and instance.horizon <= MAX_HORIZON:
            run = run_model(solver, instance, warm)
            assert_exact(instance, claim_of(run))
            assert run.upper_trace[0][1] <= value
            used += 1
    assert used > 20


@pytest.mark.parametrize("solver", ENGINES)
def test_proves_the_optima_of_fengs_table_3(run_model, solver):
    entries = catalogue.family("feng")[:50]
    for entry in entries if solver == "cpsat" else entries[:20:4]:
        run = run_model(solver, load(entry.name))
        assert (run.status, run.objective) == (Status.OPTIMAL, entry.upper)


@pytest.mark.parametrize("solver", ENGINES)
def test_car7_weighted_tardiness(run_model, solver):
    public_data()
    run = run_model(solver, load("car7", objective="weighted-tardiness"))
    assert (run.status, run.objective) == (Status.OPTIMAL, 3966)


@pytest.mark.parametrize("solver", ENGINES)
def test_large_durations_get_a_close_and_true_bound(run_model, solver):
    run = run_model(solver, load(CASES / "large-durations.txt"))
    assert 549_000_000 < run.claimed_bound <= 550_000_194 <= run.objective < 551_000_000
    assert (run.status is Status.OPTIMAL) == (solver == "cpsat")


@pytest.mark.parametrize("solver", MILPS)
def test_a_common_divisor_costs_no_exactness(run_model, solver):
    small = load("feng-example")
    jobs = [replace(job, durations=[d * 10**9 for d in job.durations]) for job in small.jobs]
    run = run_model(solver, replace(small, jobs=jobs))
    assert (run.status, run.objective) == (Status.OPTIMAL, 30 * 10**9)


def test_cpsat_bounds_stay_true_past_the_precision_of_doubles(run_model):
    jobs = [Job((0,), (10**11 + k,), due=0, weight=10**6 - k) for k in (1, 3, 7)]
    instance = Instance(jobs, objective="weighted-tardiness")
    assert assert_sound(instance, claim_of(run_model("cpsat", instance))) > 2**53


@pytest.mark.parametrize("solver", ENGINES)
def test_bounds_stream_and_the_thread_count_may_change(run_model, solver):
    for workers in (2, 1):
        run = run_model(solver, load("ft06"), workers=workers)
        assert (run.status, run.objective) == (Status.OPTIMAL, 55)
        assert len(run.lower_trace) > 1


def test_cpsat_with_its_own_defaults(run_model):
    assert run_model("cpsat", load("ft06"), tuned=False).lower_bound == 55


@pytest.mark.parametrize("solver", ENGINES)
def test_running_out_of_time_proves_nothing(run_model, solver):
    for time_limit in (0.001, 0.05, 0.2):
        run = run_model(solver, load("ta01"), time_limit=time_limit)
        assert run.status in (Status.FEASIBLE, Status.UNKNOWN)
        assert (run.claimed_bound or 0) <= 1231


def test_models_that_would_be_too_large_are_refused():
    jobshop, flowshop = taillard_jobshop(100, 20, 1, 2), taillard_flowshop(500, 20, 1)
    assert "99,000 pairs" in MilpCbc().refusal(jobshop)
    assert MilpCbc(max_pairs=99_000).refusal(jobshop) is None
    assert CpSat().refusal(jobshop) is None
    assert "2,495,000 pairs" in CpSat().refusal(flowshop)
