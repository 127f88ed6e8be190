"""A comparison's own reference: a short search by the prover on each instance left open.

It follows the solvers' runs, so it takes no core from them, and starts from their best schedule.
"""

from collections.abc import Iterable, Mapping

from shopproof.checker import CertificateCheck
from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Outcome, Run, Verdict
from shopproof.compare.judging.verdict import Reference
from shopproof.core import Budget

SEARCH = "reference search"
DEFAULT_SECONDS = 2.0


def searches(verdicts: Iterable[Verdict], seconds: float, done: Mapping[str, float]) -> list[Task]:
    """`done` has, by fingerprint, the time limits of the searches that are kept."""
    wanted = {
        verdict.instance.fingerprint: verdict
        for verdict in verdicts
        if not verdict.is_proved
        and seconds > max(done.get(verdict.instance.fingerprint, 0), _proving_seconds(verdict))
    }
    prover = resolve("prover", name=SEARCH)
    return [Task(v.instance, prover, Budget(seconds), v.schedule) for v in wanted.values()]


def as_reference(task: Task, run: Run) -> Reference | None:
    """A run has a certificate only once the checker has accepted it."""
    if run.certificate is None:
        return None
    check = CertificateCheck(
        valid=True,
        lower_bound=run.proved_bound,
        upper_bound=run.objective,
        schedule=run.schedule,
        infeasible=run.proved_infeasible,
        conflicting_jobs=run.conflicting_jobs,
    )
    return Reference(SEARCH, run.certificate, {task.instance.fingerprint: check})


def _proving_seconds(verdict: Verdict) -> float:
    """How long the prover has searched as one of the solvers."""
    finished = (run for run in verdict.runs if run.outcome is Outcome.FINISHED)
    return max((run.budget.time_limit for run in finished if run.engine == "prover"), default=0)
