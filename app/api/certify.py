"""`shopproof.certify`: the reference optimum or gap, with its certificate."""

from typing import Any

from shopproof.api.inputs import InstanceLike, runs_on_instances
from shopproof.api.solve import watched_solve
from shopproof.compare.entrants.task import Observer
from shopproof.compare.judging.claims import proved_only
from shopproof.compare.judging.results import Run
from shopproof.compare.running.machine import available_cores


@runs_on_instances
def certify(
    instance: InstanceLike,
    *,
    time_limit: float = 60.0,
    workers: int | None = None,
    **options: Any,
) -> Run:
    """Run the prover, by default on all cores. The run's bound is the one `certificate` proves."""
    return watched_certify(instance, None, time_limit=time_limit, workers=workers, **options)


def watched_certify(
    instance: InstanceLike, watcher: Observer | None, *, workers: int | None, **options: Any
) -> Run:
    workers = available_cores() if workers is None else workers
    return proved_only(watched_solve(instance, "prover", watcher, workers=workers, **options))
