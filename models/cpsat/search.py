"""One CP-SAT run: its settings, and passing on what it finds. Importing this loads ortools."""

import math
from collections.abc import Sequence

from ortools.sat.python import cp_model

from shopproof.core import Claim, Context, Feature, Instance
from shopproof.core.schedule import earliest_schedule, objective_value
from shopproof.core.solver import features_of
from shopproof.models.cpsat.formulation import IntervalModel
from shopproof.models.windows import order_of

# From this many workers on, the default portfolio has a search without the LP of its own.
_FULL_PORTFOLIO = 8


def search(instance: Instance, context: Context, tuned: bool) -> Claim:
    known = None
    if context.warm_start:
        known = earliest_schedule(instance, order_of(instance, context.warm_start.starts))
        context.report_schedule(known, objective_value(instance, known))
    formulation = IntervalModel(instance, known)
    reporter = _Reporter(formulation, context)
    solver = _configured_solver(instance, context, tuned)
    solver.best_bound_callback = reporter.report_bound
    status = solver.solve(formulation.model, reporter)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejects the model: {solver.solution_info()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        reporter.report_solution(solver.response_proto.solution)
        reporter.report_bound(solver.best_objective_bound)
    settled = status == cp_model.OPTIMAL or (status == cp_model.INFEASIBLE and not known)
    return context.claim(
        exhausted=settled, branches=solver.num_branches, conflicts=solver.num_conflicts
    )


def _configured_solver(instance: Instance, context: Context, tuned: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters, workers = solver.parameters, context.budget.workers
    parameters.max_time_in_seconds = context.remaining()
    parameters.num_workers = workers
    parameters.random_seed = context.budget.seed
    parameters.catch_sigint_signal = False
    # The gap is measured in doubles, which cannot tell large objectives apart.
    parameters.absolute_gap_limit = 0
    if tuned and workers == 1:
        parameters.linearization_level = 0
    elif tuned and workers < _FULL_PORTFOLIO:
        parameters.subsolvers.append("no_lp")
    if tuned and Feature.LARGE_VALUES in features_of(instance):
        parameters.binary_search_num_conflicts = 100  # else the objective can creep in tiny steps
    return solver


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, formulation: IntervalModel, context: Context) -> None:
        super().__init__()
        self._formulation = formulation
        self._context = context

    def on_solution_callback(self) -> None:
        self.report_solution(self.response_proto.solution)
        if self._context.expired():
            self.stop_search()

    def report_solution(self, solution: Sequence[int]) -> None:
        schedule = self._formulation.schedule(solution)
        objective = objective_value(self._formulation.instance, schedule)
        self._context.report_schedule(schedule, objective)

    def report_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            # Past 2**53 the double may have been rounded up.
            rounding = 0 if bound < 2**53 else 2 * int(math.ulp(bound))
            self._context.report_bound(int(bound) - rounding)
