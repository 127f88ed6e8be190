import pytest

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.running.pool import Pool
from shopproof.core import Budget


@pytest.fixture(scope="session")
def pool():
    with Pool(1) as workers:
        yield workers


@pytest.fixture(scope="session")
def run_model(pool):
    """Runs an engine in a worker process, and fails on any crash or finding."""

    def run(solver, instance, warm_start=None, time_limit=120, workers=1, **params):
        budget = Budget(time_limit, workers)
        result = pool.run(Task(instance, resolve(solver, params), budget, warm_start))
        assert not result.outcome.failed, result.reason
        assert not result.findings
        return result

    return run
