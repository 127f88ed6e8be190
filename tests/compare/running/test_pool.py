import json
import os
import sys
import time
from dataclasses import replace

import pytest

from shopproof.checker import check_schedule
from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.dispatch import quick_schedule
from shopproof.compare.judging.results import Run
from shopproof.compare.running import pool as pool_module
from shopproof.compare.running.pool import Pool
from shopproof.core import Budget, Claim, InputError, Schedule
from shopproof.instances import load
from support import faulty

FT06 = load("ft06")
POOR = check_schedule(FT06, faulty.one_by_one(FT06)).objective


@pytest.fixture(scope="module")
def pool():
    with Pool() as shared:
        yield shared


def run(pool, solver, instance=FT06, time_limit=60, **options):
    return pool.run(Task(instance, resolve(solver), Budget(time_limit), **options))


def process_id(instance):
    return {"status": "unknown", "stats": {"pid": os.getpid()}}


def test_workers_are_reused(pool):
    assert run(pool, process_id).stats == run(pool, process_id).stats != {"pid": os.getpid()}


@pytest.mark.parametrize(
    ("solver", "outcome", "words"),
    [
        (faulty.segfault, "crashed", "Segmentation fault"),
        (faulty.endless_loop, "overran", "the limit is 0.1 s"),
    ],
)
def test_a_failed_run_keeps_its_checked_schedule(pool, solver, outcome, words):
    result = run(pool, solver, time_limit=0.1)
    assert (result.status, result.outcome, result.objective) == ("error", outcome, POOR)
    assert words in result.reason
    assert run(pool, faulty.one_by_one).outcome == "finished"


def test_a_memory_blow_up_costs_one_run():
    with Pool(memory_limit=200) as small:
        result = run(small, faulty.memory_hog)
        assert (result.outcome, result.objective) == ("out-of-memory", POOR)
        assert result.peak_memory > 200 << 20
        assert 0 < run(small, faulty.one_by_one).peak_memory < 200 << 20


def test_an_exception_is_reported_with_its_place(pool):
    result = run(pool, lambda instance: 1 // 0)
    assert result.status == "error"
    assert result.reason.startswith("ZeroDivisionError")
    assert "in <lambda>" in result.reason
    assert "worker.py" not in result.reason


def test_output_and_exits_do_not_break_the_channel(pool):
    def noisy(instance):
        os.write(1, os.urandom(1 << 20))
        assert sys.stdin.read() == ""
        return faulty.one_by_one(instance)

    assert run(pool, noisy).objective == POOR
    assert "SystemExit: 3" in run(pool, lambda instance: sys.exit(3)).reason
    assert "status 4" in run(pool, lambda instance: os._exit(4)).reason


def test_a_run_is_stopped_at_a_value_that_it_never_sees(pool):
    def patient(instance, context):
        context.report_schedule(faulty.one_by_one(instance), POOR)
        while not context.expired():
            time.sleep(0.01)
        return context.claim(name=instance.name)

    result = run(pool, patient, time_limit=1000, stop_at=POOR)
    assert (result.outcome, result.objective, result.stats) == ("finished", POOR, {"name": ""})


def test_preparation_is_outside_the_time_limit(pool):
    class Slow(faulty.Search):
        def prepare(self, instance):
            time.sleep(2.2)

    assert run(pool, Slow(), load("feng-example"), time_limit=0.1).status == "optimal"


def test_an_invalid_interim_schedule_is_a_finding_and_no_bound(pool):
    def hasty(instance, context):
        context.report_schedule(Schedule(faulty.overlapping(instance)), 47)
        return faulty.one_by_one(instance)

    result = run(pool, hasty)
    assert [finding.kind for finding in result.findings] == ["invalid-schedule"]
    assert [value for _, value in result.upper_trace] == [POOR]


def test_optimal_is_about_the_final_schedule(pool):
    def forgetful(instance, context):
        context.report_bound(50)
        context.report_schedule(quick_schedule(instance), 60)
        return faulty.false_optimal(instance)

    result = run(pool, forgetful)
    assert "false-optimal" in [finding.kind for finding in result.findings]
    assert (result.claimed_bound, result.lower_bound) == (POOR, None)


def test_the_warm_start_is_checked_and_passed_on(pool):
    def echo(instance, context):
        return context.warm_start

    assert run(pool, echo, warm_start=faulty.one_by_one(FT06)).objective == POOR
    with pytest.raises(InputError, match="warm start is invalid"):
        run(pool, echo, warm_start=Schedule(faulty.overlapping(FT06)))


def test_a_run_that_is_killed_gets_its_last_certificate_checked(pool):
    certificate = run(pool, "prover", time_limit=600).certificate

    def dying(instance, context):
        context.report_certificate(b"an earlier one")
        context.report_certificate(certificate)
        os._exit(1)

    result = run(pool, dying)
    assert (result.outcome, result.status, result.evidence) == ("crashed", "optimal", "proved")
    assert (result.objective, result.lower_bound) == (55, 55)

    cut = run(pool, lambda instance: Claim(lower_bound=55, certificate=certificate[:-30]))
    assert [finding.kind for finding in cut.findings] == ["rejected-certificate"]
    assert (cut.lower_bound, cut.evidence, cut.certificate) == (None, None, None)


@pytest.mark.parametrize("solver", [faulty.overlapping, faulty.bound_too_high, "prover"])
def test_a_run_survives_storage(pool, solver):
    result = run(pool, solver, replace(FT06, time_scale=10))
    assert Run.from_record(json.loads(json.dumps(result.to_record()))) == result


@pytest.mark.parametrize(("workers", "at_once"), [(1, 4), (2, 2), (3, 1), (9, 1)])
def test_runs_never_have_more_threads_than_cores(monkeypatch, workers, at_once):
    monkeypatch.setattr(pool_module, "available_cores", lambda: 4)
    monkeypatch.setattr(Pool, "run", lambda self, task: None)
    drawn = []

    def tasks():
        for _ in range(10):
            drawn.append(Task(FT06, resolve("bab"), Budget(workers=workers)))
            yield drawn[-1]

    with Pool(jobs=8) as crowded:
        next(crowded.run_all(tasks()))
    assert len(drawn) == at_once + 1
