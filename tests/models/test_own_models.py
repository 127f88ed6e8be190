from dataclasses import replace
from pathlib import Path

import pytest

import shopproof
from shopproof.compare.audit.cases import make_case
from shopproof.compare.audit.examiner import Examiner
from shopproof.compare.audit.oracle import Oracle
from shopproof.compare.entrants.function_solver import CLASSIC
from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.core import Budget, Feature, Instance, Job, Status, Support
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.instances import load
from support.brute_force import optimum
from support.commands import ROOT
from support.public import CASES
from support.tiny import tiny_instance

OWN = f"{Path(__file__).with_name('own_models.py')}:"
EXAMPLE = f"{ROOT / 'examples' / 'cpsat_model.py'}:"
ENGINES = ["CBC", "HIGHS"]
PLAIN = Support(JOBSHOP_MAKESPAN.problems, JOBSHOP_MAKESPAN.objectives, {Feature.REVISITS})


@pytest.fixture
def run_any(pool):
    return lambda name, instance, **params: pool.run(
        Task(instance, resolve(OWN + name, params), Budget(60))
    )


@pytest.fixture
def examine(pool):
    def examined(solver, instance, **params):
        examiner = Examiner(pool, Oracle(pool), resolve(solver, params), Budget(60))
        return examiner.against_optimum(instance)

    return examined


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("guide", {}),
        *(("big_m", {"engine": engine, "offset": 7}) for engine in ENGINES),
        *(("big_m", {"engine": engine, "constant": 10**6}) for engine in ENGINES),
    ],
)
def test_a_right_model_agrees_with_brute_force_and_has_figures(run_model, name, params):
    for seed in range(12):
        instance = tiny_instance(seed, PLAIN, max_jobs=3)
        run = run_model(OWN + name, instance, **params)
        assert (run.status, run.objective) == (Status.OPTIMAL, optimum(instance))
        assert run.upper_trace[-1][1] == run.lower_trace[-1][1] == run.objective
        assert run.stats["variables"] > instance.operation_count
        assert run.stats["constraints"] > 0 < run.stats["build_seconds"]
        if name == "big_m":
            longest = max(sum(job.durations) for job in instance.jobs)
            assert longest - 1e-6 <= run.stats["relaxation_bound"] <= run.objective + 1e-6


@pytest.mark.parametrize("engine", ENGINES)
def test_the_engines_tolerance_is_not_blamed_on_the_model(run_model, engine):
    large = run_model(OWN + "big_m", load(CASES / "large-durations.txt"), None, 2, engine=engine)
    small = run_model(OWN + "big_m", load("feng-example"), engine=engine, constant=10**9)
    for run in (large, small):
        assert run.claimed_bound is None and "too large" in run.stats["bounds_withheld"]


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("no objective", "the model has no objective: minimise the makespan"),
        ("maximises", "the model maximises"),
        ("fractions", "objective has fractions"),
        ("invalid", "CP-SAT rejects the model"),
        ("bare", "must end with `return model, starts`"),
        ("swapped", "must end with `return model, starts`"),
        ("short", "starts has 2 entries, but needs a list for each of 3 jobs"),
        ("flat", "starts[0] must be a list of starts, not a IntVar"),
        ("short job", "starts[0] has 2 entries, but the job has 3 operations"),
        ("keyed", "starts must be a list per job, not a dict"),
        ("text", "starts[0][0] must be an integer variable or linear expression"),
        ("foreign", "starts[0][0] belongs to another model"),
    ],
)
def test_a_malformed_model_is_explained(run_any, how, cause):
    run = run_any("spoilt", load("feng-example"), how=how)
    assert run.outcome == "crashed" and cause in run.reason and "\n" not in run.reason


@pytest.mark.parametrize("engine", ENGINES)
def test_a_malformed_program_is_explained(run_any, engine):
    causes = {"no objective": "no objective", "maximises": "maximises", "unbounded": "no lower"}
    for how, cause in causes.items():
        assert (
            cause in run_any("spoilt_program", load("feng-example"), how=how, engine=engine).reason
        )


def test_the_objective_is_the_models_claim(run_any):
    run = run_any("spoilt", load("feng-example"), how="wrong objective")
    assert [finding.kind for finding in run.findings] == ["misreported-objective"]
    assert run.claimed_objective == 0


@pytest.mark.parametrize(
    ("function", "kind", "operations"),
    [("one_too_many", "excludes-valid", 6), ("one_too_few", "admits-invalid", 4)],
)
def test_the_wrong_examples_are_caught_shrunk_and_replayed(tmp_path, function, kind, operations):
    result = shopproof.audit(EXAMPLE + function, cases=12, features="none", out=tmp_path, jobs=1)
    (failure,) = [each for each in result.failures if each.kind == kind]
    assert failure.instance.operation_count <= operations and failure.instance.horizon < 20
    assert shopproof.check(failure.instance, failure.witness).valid
    again = shopproof.audit(EXAMPLE + function, replay=failure.folder, jobs=1)
    assert kind in [each.kind for each in again.failures]


def test_an_invalid_solution_is_found_though_no_optimum_is_one(examine):
    exam = examine(OWN + "big_m", load("feng-example"), loose=True)
    assert exam.run.objective == 30 and list(exam.faults()) == ["admits-invalid"]


def test_each_rule_that_a_model_leaves_out_is_found(examine):
    jobs = [Job((0, 1), (2, 3)), Job((0, 1), (4, 1))]
    for instance, word in [
        (Instance([replace(jobs[0], release=1), jobs[1]]), "released"),
        (Instance([replace(jobs[0], deadline=5), jobs[1]]), "deadline"),
        (Instance(jobs, problem="flowshop"), "order"),
    ]:
        assert word in examine(OWN + "guide", instance).faults()["admits-invalid"]


@pytest.mark.parametrize("solver", [OWN + "guide", OWN + "big_m", EXAMPLE + "build"])
def test_a_plain_model_passes_and_excludes_nothing(examine, solver):
    for index in range(12):
        exam = examine(solver, make_case(0, index, CLASSIC).instance)
        assert exam.run.schedule and exam.remarks().keys() <= {"convention"}


def test_breaking_a_symmetry_is_only_noted(examine):
    exams = [
        examine(OWN + "symmetry_broken", Instance.from_routes([[(0, length), (1, 2)]] * 3))
        for length in (1, 2, 3)
    ]
    assert not any(exam.faults() for exam in exams)
    assert any("excludes-spare" in exam.remarks() for exam in exams)


def test_highs_cuts_off_no_optimum_where_starts_are_unbounded(run_model):
    """With its default for small coefficients, HiGHS claims one too much on each of these."""
    first = Instance.from_routes(
        [
            [(2, 7629), (1, 4081), (0, 10633)],
            [(0, 6092), (2, 7686), (1, 4040)],
            [(1, 215), (0, 3551), (2, 6688)],
        ]
    )
    second = Instance.from_routes(
        [
            [(2, 5270), (1, 1816), (0, 1572)],
            [(0, 7385), (2, 6445), (1, 4786)],
            [(1, 5428), (2, 4787), (0, 9061)],
        ]
    )
    own = run_model(f"{ROOT / 'examples' / 'mip_model.py'}:build", first, engine="HIGHS")
    ours = run_model("milp-highs", second, formulation="yang-wang", dispatch_start=False)
    assert (own.claimed_bound, ours.claimed_bound) == (optimum(first), optimum(second))
