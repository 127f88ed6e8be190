"""Holding one run's claims against the best checked schedule."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from shopproof.checker import check_schedule
from shopproof.compare.judging.results import Evidence, Fault, Finding, Run, unscale
from shopproof.core import Instance, Schedule, Status

# Infeasibility is the highest lower bound there is, and is refuted in the same way.
INFEASIBLE = math.inf
NO_BOUND = -math.inf

_REFUTATIONS = (Fault.BOUND_TOO_HIGH, Fault.FALSE_OPTIMAL, Fault.FALSE_INFEASIBLE)


class Witness(NamedTuple):
    """A schedule that the checker has accepted, its value, and who found it."""

    value: int
    source: str
    schedule: Schedule

    @staticmethod
    def of(run: Run) -> "Witness | None":
        if run.objective is None or run.schedule is None:
            return None
        return Witness(run.objective, run.solver, run.schedule)

    @staticmethod
    def checked(instance: Instance, schedule: Schedule | None, source: str) -> "Witness | None":
        if schedule is None or (value := check_schedule(instance, schedule).objective) is None:
            return None
        return Witness(value, source, schedule)


def best_of(witnesses: Iterable[Witness | None]) -> Witness | None:
    """The first of the best."""
    return min(filter(None, witnesses), key=lambda witness: witness.value, default=None)


def settle(run: Run, best: Witness | None) -> Run:
    """The run with the finding that `best` gives, and with only the claims that stand."""
    findings = [finding for finding in run.findings if finding.kind not in _REFUTATIONS]
    if best and (found := refutation(run, best)):
        findings.append(found)
    else:
        findings = list(run.findings)
    proved = proved_level(run)
    if best and proved > best.value:
        proved = NO_BOUND
    level = max(proved, NO_BOUND if findings else claimed_level(run))
    evidence = Evidence.PROVED if level == proved else Evidence.CLAIMED
    status = status_of(run.objective, level)
    settled = status in (Status.OPTIMAL, Status.INFEASIBLE) and evidence is Evidence.PROVED
    if (run.outcome.failed and not settled) or (findings and run.objective is None):
        status = Status.ERROR
    return replace(
        run,
        status=status,
        lower_bound=finite(level),
        evidence=None if level == NO_BOUND else evidence,
        findings=tuple(findings),
    )


def proved_only(run: Run) -> Run:
    """The run without any bound that its certificate does not cover."""
    if run.evidence is not Evidence.CLAIMED:
        return run
    silent = replace(run, claimed_status=Status.UNKNOWN, claimed_bound=None)
    settled = settle(silent, Witness.of(run))
    return replace(settled, claimed_status=run.claimed_status, claimed_bound=run.claimed_bound)


def unverified(run: Run) -> Run:
    """The run with its recorded proof taken as a mere claim."""
    if run.proved_infeasible:
        run = replace(run, claimed_status=Status.INFEASIBLE)
    elif proved_level(run) > claimed_level(run):
        run = replace(run, claimed_bound=run.proved_bound)
    return replace(run, proved_bound=None, proved_infeasible=False, conflicting_jobs=())


def proved_level(run: Run) -> float:
    if run.proved_infeasible:
        return INFEASIBLE
    return NO_BOUND if run.proved_bound is None else run.proved_bound


def claimed_level(run: Run) -> float:
    if run.convention:
        return NO_BOUND
    if run.claimed_status is Status.INFEASIBLE:
        return INFEASIBLE
    if run.claimed_status is Status.OPTIMAL and run.claimed_bound is None:
        return NO_BOUND if run.objective is None else run.objective
    return NO_BOUND if run.claimed_bound is None else run.claimed_bound


def status_of(upper_bound: int | None, level: float) -> Status:
    if upper_bound is not None:
        return Status.OPTIMAL if level == upper_bound else Status.FEASIBLE
    return Status.INFEASIBLE if level == INFEASIBLE else Status.UNKNOWN


def finite(level: float) -> int | None:
    return None if level in (INFEASIBLE, NO_BOUND) else int(level)


def refutation(run: Run, best: Witness) -> Finding | None:
    scale, stated = run.objective_scale, run.claimed_objective
    level = max(claimed_level(run), proved_level(run))
    says_optimal = run.claimed_status is Status.OPTIMAL and not run.convention
    if level == INFEASIBLE:
        kind, claim = Fault.FALSE_INFEASIBLE, "says that no schedule exists"
    elif says_optimal and stated is not None and stated > best.value:
        kind, claim = Fault.FALSE_OPTIMAL, f"says that {unscale(stated, scale)} is optimal"
    elif level > best.value:
        kind, claim = Fault.BOUND_TOO_HIGH, f"claims the lower bound {unscale(level, scale)}"
    else:
        return None
    value = unscale(best.value, scale)
    message = f"{claim}, but {best.source} has a checked schedule of value {value}"
    return Finding(kind, run.solver, message, run.seed, best.schedule, best.source)
