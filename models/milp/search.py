"""One MILP run: from the instance to an engine, and from its floats back to an exact claim."""

import math
from collections.abc import Sequence
from types import ModuleType

from shopproof.core import Claim, Context, Instance
from shopproof.core.schedule import objective_value
from shopproof.models.milp.coarse import coarsen
from shopproof.models.milp.engine import relaxation_figures, size_figures, solve, whole
from shopproof.models.milp.program import OutOfTime, Program
from shopproof.models.milp.start import best_schedule, dispatch_plans
from shopproof.models.plan import Plan


class _Reporter:
    """Takes an engine's solutions and bounds, and reports what they say of the real instance."""

    def __init__(
        self, instance: Instance, context: Context, program: Program, objective_unit: int
    ) -> None:
        self.context = context
        self._instance = instance
        self._program = program
        self._objective_unit = objective_unit

    def solution(self, values: Sequence[float]) -> None:
        _report_best(self._instance, self.context, [self._program.plan(values)])

    def bound(self, value: float) -> None:
        if not math.isfinite(value):
            return
        bound = max(0, whole(value)) * self._objective_unit
        if self.context.objective is None or bound <= self.context.objective:
            self.context.report_bound(bound)


def search(
    instance: Instance, context: Context, engine: ModuleType, kind: type[Program], dispatch: bool
) -> Claim:
    coarse = coarsen(instance)
    plans = dispatch_plans(instance) if dispatch else []
    if context.warm_start:
        plans.append(Plan.behind(instance, context.warm_start))
    _report_best(instance, context, plans)
    known = best_schedule(coarse.instance, plans)

    model, began = engine.new_model(), context.elapsed()
    try:
        program = kind(model, coarse.instance, known, context.expired)
    except OutOfTime:
        return context.claim()
    stats = size_figures(model, context.elapsed() - began)
    if context.expired():
        return context.claim(**stats)
    if known and model.num_int:
        model.start = list(program.values_of(known))
    if not kind.is_bounded:
        engine.take_care(model)
    ending = solve(engine, model, _Reporter(instance, context, program, coarse.objective_unit))
    return context.claim(
        exhausted=ending.infeasible and not known and context.schedule is None,
        **ending.figures,
        columns=model.num_cols,
        rows=model.num_rows,
        time_unit=coarse.time_unit,
        **stats,
        **relaxation_figures(engine, model, context, coarse.objective_unit),
    )


def _report_best(instance: Instance, context: Context, plans: list[Plan]) -> None:
    if schedule := best_schedule(instance, plans):
        context.report_schedule(schedule, objective_value(instance, schedule))
