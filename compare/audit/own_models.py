"""What only a model can be asked: whether it admits a given schedule, or any invalid one."""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from shopproof.compare.judging.claims import Witness
from shopproof.compare.judging.conventions import in_turn, order_of
from shopproof.compare.judging.results import Fault, Run
from shopproof.core import Instance, Schedule, Status
from shopproof.models.own.model import MARK, Case, Gap
from shopproof.models.windows import rival_pairs

ADMITS_INVALID, EXCLUDES_VALID, EXCLUDES_SPARE = (
    "admits-invalid",
    "excludes-valid",
    "excludes-spare",
)
_MOST_OPERATIONS = 40  # for the questions that are put whatever the answer was
_MOST_BREACHES = 60

Ask = Callable[[Sequence[Case]], Run]


class Remark(NamedTuple):
    message: str
    run: Run  # the one that shows it


def question(instance: Instance, run: Run, best: Witness | None, ask: Ask) -> dict[str, Remark]:
    """`run` is the model's settled answer. `ask` has it look for a solution of a given kind."""
    if MARK not in run.stats or instance.problem.has_choices:
        return {}
    remarks, rng = {}, random.Random(f"{run.budget.seed} {instance.fingerprint}")
    small = instance.operation_count <= _MOST_OPERATIONS

    def excludes(schedule: Schedule) -> bool:
        return ask([_fixed(schedule)]).claimed_status is Status.INFEASIBLE

    # Cutting schedules off is wrong only if none as good is left, and then a claim is refuted.
    for finding in run.findings:
        refutes = finding.witness_source != run.solver
        if refutes and finding.witness and excludes(finding.witness):
            message = "the model has no solution with the best starts below, and none as good"
            remarks[EXCLUDES_VALID] = Remark(message, run)
    if small and not run.findings:
        for schedule in filter(excludes, _ordinary_schedules(instance, best, rng)):
            message = (
                f"the model has no solution with the valid starts {[*map(list, schedule.starts)]}. "
                "That is right if it is meant to cut off schedules that it does not need"
            )
            remarks[EXCLUDES_SPARE] = Remark(message, run)
            break
    if small:
        breaches = list(_breaches(instance))
        answer = ask(rng.sample(breaches, min(len(breaches), _MOST_BREACHES)))
        for finding in answer.findings:
            if finding.kind is Fault.INVALID_SCHEDULE and finding.violations:
                message = f"the model has a solution in which {finding.violations[0].message}"
                remarks[ADMITS_INVALID] = Remark(message, answer)
    return remarks


def _fixed(schedule: Schedule) -> Case:
    starts = [((j, k), s) for j, row in enumerate(schedule.starts) for k, s in enumerate(row)]
    return [gap for o, start in starts for gap in (Gap(o, None, start), Gap(None, o, -start))]


def _ordinary_schedules(
    instance: Instance, best: Witness | None, rng: random.Random
) -> Iterator[Schedule]:
    """The best and a random one, without needless idling, and valid under either convention."""
    order = rng.sample(range(len(instance.jobs)), len(instance.jobs))
    if instance.problem.is_permutation:
        schedules = [best and best.schedule, Schedule.from_permutation(instance, order)]
    else:
        order = [j for j in order for _ in instance.jobs[j].durations]
        rng.shuffle(order)
        orders = [order_of(instance, best.schedule), order] if best else [order]
        schedules = [in_turn(instance, each) for each in orders]
    for schedule in dict.fromkeys(schedules):
        if witness := Witness.checked(instance, schedule, ""):
            yield witness.schedule


def _breaches(instance: Instance) -> Iterator[Case]:
    """Each way to break one rule of the problem."""
    jobs = instance.jobs

    def too_soon(first: tuple[int, int], second: tuple[int, int]) -> Gap:
        return Gap(second, first, jobs[first[0]].durations[first[1]] - 1)

    for j, job in enumerate(jobs):
        yield [Gap((j, 0), None, job.release - 1)]
        yield from ([too_soon((j, k - 1), (j, k))] for k in range(1, len(job)))
        # A model may leave out a deadline that only needless idling could break.
        if job.deadline is not None and job.deadline < instance.horizon:
            yield [Gap(None, (j, len(job) - 1), job.durations[-1] - job.deadline - 1)]
    if instance.problem.is_permutation:
        stages = range(len(jobs[0]))
        for (a, b), k, h in product(combinations(range(len(jobs)), 2), stages, stages):
            yield [too_soon((a, k), (b, k)), too_soon((b, h), (a, h))]
    else:
        yield from ([too_soon(a, b), too_soon(b, a)] for a, b in rival_pairs(instance))
