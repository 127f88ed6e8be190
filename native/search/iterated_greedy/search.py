"""One thread's iterated greedy search, which can be run for a while and then resumed."""

import math

import numpy as np

from shopproof.core import Context
from shopproof.core.jit import Array, precompile, record
from shopproof.native.kernels.insertion import new_profile
from shopproof.native.kernels.permutation import (
    UNLIMITED,
    FlowShop,
    evaluate,
    example_shop,
    order_of,
    prepare_evaluation,
    report_order,
)
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.slices import slices
from shopproof.native.search.iterated_greedy.steps import Settings, State, advance


class Search:
    def __init__(
        self, shop: FlowShop, context: Context, stream: int = 0, iterations: int = UNLIMITED
    ) -> None:
        self._shop, self._context = shop, context
        self._settings = settings_for(shop, iterations)
        self._profile = new_profile(shop)
        self._state = new_state(shop, new_rng(context.budget.seed, stream))
        self.counters = self._state.counters[0]
        self._next_report = 0.0
        self.adopt(self._state.order)
        if context.warm_start is not None:
            self.adopt(order_of(shop, context.warm_start))

    def adopt(self, order: Array) -> None:
        """Go on from this order if it is better than all that the search has seen."""
        cost, _ = evaluate(self._shop, order)
        if cost < self.counters["best_cost"]:
            self._state.best[:] = self._state.accepted[:] = order
            self.counters["best_cost"] = self.counters["accepted_cost"] = cost
            self._report()

    def run(self, seconds: float = math.inf, iterations: int = UNLIMITED) -> None:
        """Search until one of these is spent, time is up or the context's bounds meet."""
        context = self._context
        until = context.elapsed() + seconds
        last = min(self._settings.iterations, int(self.counters["iterations"]) + iterations)
        settings = self._settings._replace(iterations=last)
        for steps in slices(context):
            if bounds_meet(context) or self.counters["iterations"] >= last:
                break
            advance(self._shop, self._profile, self._state, settings, steps)
            if context.elapsed() >= until:
                break
            if context.elapsed() >= self._next_report:
                self._report()
        if not self.counters["iterations"]:
            self.adopt(self._state.order)  # an unfinished construction is an order too
        self._report()

    def _report(self) -> None:
        """Report the best order, and put off the next report so that they take little time."""
        context = self._context
        if context.improves(self.counters["best_cost"]):
            started = context.elapsed()
            report_order(self._shop, self._state.best, context)
            self._next_report = started + 20 * (context.elapsed() - started)


def bounds_meet(context: Context) -> bool:
    return context.objective is not None and context.objective <= (context.lower_bound or 0)


def prepare_search() -> None:
    shop = example_shop()
    prepare_evaluation()
    state = new_state(shop, new_rng(0))
    precompile(advance, shop, new_profile(shop), state, settings_for(shop, 1), 1)


def settings_for(shop: FlowShop, iterations: int) -> Settings:
    mean_duration = float(shop.duration.mean())
    if shop.minimises_tardiness:
        unit = mean_duration * float(shop.weight.mean())
        return Settings(4, 12, 0.2 * unit * math.sqrt(len(shop.due)), False, iterations)
    if shop.has_deadlines:
        return Settings(2, 6, 0.07 * mean_duration, False, iterations)
    return Settings(2, 3, 0.06 * mean_duration, True, iterations)


def new_state(shop: FlowShop, rng: Array) -> State:
    if shop.minimises_tardiness:
        # Without due dates to tell the jobs apart, the short ones should lead.
        wanted = shop.due if shop.due.any() else shop.duration.sum(axis=1)
        priority = np.where(shop.weight > 0, wanted / np.maximum(shop.weight, 1), np.inf)
    else:
        priority = -shop.duration.sum(axis=1)
    order = np.lexsort((priority, shop.deadline))
    names = "placed cost accepted_cost best_cost iterations insertions turn untried"
    counters = record(**dict.fromkeys(names.split(), int))
    counters["best_cost"] = UNLIMITED
    return State(order, order.copy(), order.copy(), order.copy(), rng, counters)
