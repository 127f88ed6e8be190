"""Putting one instance to the solver, and holding its answer against the truth."""

import random
from typing import NamedTuple

from shopproof.compare.audit.oracle import Oracle, Truth
from shopproof.compare.audit.variants import variants
from shopproof.compare.entrants.spec import SolverSpec
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.claims import Witness, best_of, settle
from shopproof.compare.judging.results import Outcome, Run
from shopproof.compare.judging.verdict import dispatched
from shopproof.compare.running.pool import Pool
from shopproof.core import Budget, Instance, Support

# Overrunning on so few operations is a hang. On more, it may be plain enumeration at work.
_HANG_OPERATIONS = 6


class Exam(NamedTuple):
    instance: Instance
    run: Run
    truth: Truth

    def faults(self) -> dict[str, str]:
        """What went wrong, by kind."""
        run = self.run
        found: dict[str, str] = {str(each.kind): each.message for each in run.findings}
        slow = run.outcome is Outcome.OVERRAN and self.instance.operation_count > _HANG_OPERATIONS
        if run.outcome.failed and not slow:
            found[str(run.outcome)] = run.reason or ""
        return found


class Examiner:
    def __init__(self, pool: Pool, oracle: Oracle, solver: SolverSpec, budget: Budget) -> None:
        self.pool, self.oracle, self.solver, self.budget = pool, oracle, solver, budget

    def against_optimum(self, instance: Instance, hint: Witness | None = None) -> Exam:
        run = self._run(instance)
        if run.outcome is Outcome.SKIPPED:
            return Exam(instance, run, Truth(None, None))
        own = Witness.of(run)
        truth = self.oracle.truth(instance, own)
        return Exam(instance, settle(run, best_of([own, truth.best, hint])), truth)

    def against_variants(self, instance: Instance, support: Support) -> list[Exam]:
        """The answer on each variant must stand against the schedules found on all of them."""
        forms, runs = [], []
        for form in variants(instance, random.Random(instance.fingerprint)):
            if not support.refusal(form.instance):
                forms.append(form)
                runs.append(self._run(form.instance))
                if runs[-1].outcome.failed:
                    break
        found = [
            Witness.checked(instance, form.back(run.schedule), f"its answer on {form.name}")
            for form, run in zip(forms, runs, strict=True)
            if run.schedule
        ]
        best, exams = best_of([*found, dispatched(instance)]), []
        for form, run in zip(forms, runs, strict=True):
            carried = best and Witness.checked(
                form.instance, form.forth(best.schedule), best.source
            )
            witness = best_of([Witness.of(run), carried])
            exams.append(Exam(form.instance, settle(run, witness), Truth(witness, None)))
        return exams

    def _run(self, instance: Instance) -> Run:
        return self.pool.run(Task(instance, self.solver, self.budget))
