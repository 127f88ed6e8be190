from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from shopproof.checker import check_certificate
from shopproof.core import Budget, Context, Instance, Job, Status
from shopproof.core.certificate import write_certificate
from shopproof.core.instance import MAX_TIME
from shopproof.instances import load
from shopproof.native.kernels.permutation import flatten
from shopproof.native.prover import flowshop
from shopproof.native.prover.flowshop import crew, sweep
from support.flowshops import FLOWSHOPS, random_flowshop
from support.public import public_data
from support.tiny import assert_exact, tiny_instance

each_objective = pytest.mark.parametrize("objective", ["makespan", "weighted-tardiness"])


def prove(instance, time_limit=60.0, workers=1, listener=None):
    """The claim, once the checker has confirmed its certificate."""
    flowshop.prepare(instance)
    claim = flowshop.solve(instance, Context(Budget(time_limit, workers), listener=listener))
    checked = check_certificate(instance, claim.certificate)
    assert checked.valid, checked.reason
    assert (checked.lower_bound, checked.upper_bound) == (claim.lower_bound, claim.objective)
    assert checked.infeasible == (claim.status is Status.INFEASIBLE)
    return claim


@pytest.mark.parametrize(("seeds", "jobs"), [(range(2000), 5), (range(2000, 2150), 7)])
def test_the_proved_optimum_is_that_of_brute_force(seeds, jobs):
    for seed in seeds:
        instance = tiny_instance(seed, FLOWSHOPS, jobs, 5)
        assert_exact(instance, prove(instance, workers=1 + seed % 2))


@pytest.mark.parametrize(
    ("name", "optimum"), [("tfs001", 1278), ("tfs005", 1235), ("tfs007", 1234), ("tfs034", 2751)]
)
def test_published_makespans_are_proved(name, optimum):
    claim = prove(load(name), workers=2)
    assert claim.lower_bound == claim.objective == optimum


def test_carliers_tardiness_optima_are_proved():
    public_data()
    for number, optimum in enumerate([72702, 87283, 61773, 122847, 35062, 16380, 3966, 25050], 1):
        claim = prove(load(f"car{number}", objective="weighted-tardiness"))
        assert claim.lower_bound == claim.objective == optimum


@each_objective
def test_scaling_to_the_limits_scales_the_optimum(objective):
    small = random_flowshop(1, 9, 4, objective)
    times = MAX_TIME // small.horizon
    weights = 10**5 // sum(job.weight for job in small.jobs)
    jobs = tuple(
        Job(
            j.machines, [d * times for d in j.durations], 0, None, j.due * times, j.weight * weights
        )
        for j in small.jobs
    )
    factor = times if objective == "makespan" else times * weights
    claim = prove(replace(small, jobs=jobs))
    assert claim.lower_bound == claim.objective == prove(small).objective * factor


def test_infeasibility_names_the_jobs_in_conflict():
    loose = [Job((0, 1), (2, 2), deadline=deadline) for deadline in (None, 100, None, 90)]
    tight = [Job((0, 1), (3, 3), deadline=11)] * 3
    instance = Instance((*loose[:2], *tight, *loose[2:]), problem="flowshop")
    assert check_certificate(instance, prove(instance).certificate).conflicting_jobs == (2, 3, 4)


@each_objective
@pytest.mark.parametrize("time_limit", [1e-9, 0.3])
def test_an_open_gap_is_certified_and_so_is_each_step_to_it(objective, time_limit):
    instance, heard = random_flowshop(2, 40, 15, objective), []

    class Listener:
        on_schedule = on_bound = staticmethod(lambda *_: None)
        on_certificate = staticmethod(heard.append)

    claim = prove(instance, time_limit, listener=Listener())
    bounds = [check_certificate(instance, certificate).lower_bound for certificate in heard]
    assert bounds == sorted(set(bounds))
    assert claim.objective / 3 < bounds[0] <= bounds[-1] <= claim.lower_bound < claim.objective


@pytest.mark.parametrize("limit", ["MAX_LAYER_NUMBERS", "MAX_PROOF_BYTES"])
def test_the_last_proof_stands_when_memory_runs_out(limit, monkeypatch):
    monkeypatch.setattr(sweep, limit, 2000)
    claim = prove(random_flowshop(3, 25, 10), time_limit=0.2)
    assert 0 < claim.lower_bound < claim.objective
    assert claim.stats["proof_states"] < 200


def test_a_sweep_whose_layer_does_not_fit_narrows_and_ends_with_a_proof(monkeypatch):
    monkeypatch.setattr(sweep, "MAX_LAYER_NUMBERS", 5000)
    instance = load("tfs001", objective="total-completion")
    narrow, wide = (
        sweep.Sweep(flatten(instance), Context(Budget()), width, diving=False)
        for width in (50, 10**6)
    )
    list(narrow.run()), list(wide.run())
    assert wide.narrowed and not narrow.narrowed and narrow.target < wide.target < 14033
    proof = write_certificate(instance, None, int(wide.target), "prefixes", wide.blocks)
    assert check_certificate(instance, proof).lower_bound == wide.target


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
@pytest.mark.parametrize("width", [30, 10**6])
def test_threads_that_share_a_sweep_prove_a_true_bound(objective, width, monkeypatch):
    monkeypatch.setattr(crew, "_LEAST_SHARE", 3)
    monkeypatch.setattr(sweep, "_SLICE_CHILDREN", 20)
    with ThreadPoolExecutor(2) as pool:
        for seed in range(10):
            instance = random_flowshop(seed, 9, 5, objective)
            instance = replace(instance, jobs=[Job(j.machines, j.durations) for j in instance.jobs])
            shared = sweep.Sweep(
                flatten(instance), Context(Budget()), width, diving=False, crew=crew.Crew(3, pool)
            )
            list(shared.run())
            proof = write_certificate(instance, None, int(shared.target), "prefixes", shared.blocks)
            assert check_certificate(instance, proof).valid
            assert width < 10**6 or shared.target == prove(instance).objective


def test_the_tree_proves_a_published_makespan():
    claim = prove(load("tfs041"), workers=2)
    assert (claim.lower_bound, claim.objective, claim.stats["proof"]) == (2991, 2991, "tree")
