"""NEH and its extension to weighted tardiness: sort the jobs, insert each at its best position."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from shopproof.core import Claim, Context, Instance, Solver, Support
from shopproof.core.jit import Array, integers, kernel, precompile
from shopproof.native.kernels import permutation
from shopproof.native.kernels.insertion import Profile, best_insertion, new_profile
from shopproof.native.kernels.permutation import UNLIMITED, FlowShop, move
from shopproof.native.kernels.slices import slices
from shopproof.native.papers.shangguan.scope import FLOWSHOPS, TARDINESS, wedd_order


@dataclass(frozen=True)
class Neh(Solver):
    """Longest job first, each inserted where the makespan is least, whatever the objective."""

    support: ClassVar[Support] = FLOWSHOPS

    def prepare(self, instance: Instance) -> None:
        prepare_construction()

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop = permutation.flatten(instance)
        order = np.argsort(-shop.duration.sum(axis=1), kind="stable")
        insertions = construct(shop._replace(minimises_tardiness=False), order, context)
        permutation.report_order(shop, order, context)
        return context.claim(insertions=insertions)


@dataclass(frozen=True)
class Eneh(Solver):
    """Lowest due date over weight first, each inserted where the weighted tardiness is least."""

    support: ClassVar[Support] = TARDINESS

    def prepare(self, instance: Instance) -> None:
        prepare_construction()

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop, order = permutation.flatten(instance), wedd_order(instance)
        insertions = construct(shop, order, context)
        permutation.report_order(shop, order, context)
        return context.claim(insertions=insertions)


def prepare_construction() -> None:
    shop = permutation.example_shop()
    permutation.prepare_evaluation()
    precompile(_insert, shop, new_profile(shop), integers(1), 0, 0)


def construct(shop: FlowShop, order: Array, context: Context) -> int:
    """Insert the jobs in turn, in place. Returns how many; if time runs out the rest stay put."""
    profile, placed = new_profile(shop), 0
    for steps in slices(context):
        stop = min(placed + steps, len(order))
        _insert(shop, profile, order, placed, stop)
        placed = stop
        if placed == len(order):
            break
    return placed


@kernel
def _insert(shop: FlowShop, profile: Profile, order: Array, start: int, stop: int) -> None:
    for placed in range(start, stop):
        position, _ = best_insertion(shop, profile, order[:placed], order[placed], UNLIMITED, False)
        move(order, placed, position)
