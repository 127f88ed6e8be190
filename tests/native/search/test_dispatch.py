from itertools import islice

import numpy as np
from hypothesis import given

from shopproof.checker import check_schedule
from shopproof.core.solver import JOBSHOP_MAKESPAN
from shopproof.native.kernels.shop import flatten, to_schedule
from shopproof.native.search.dispatch.nondelay import dispatch
from shopproof.native.search.dispatch.rules import improving_schedules
from support.tiny import tiny_instances

INSTANCES = tiny_instances(JOBSHOP_MAKESPAN, max_jobs=15, max_machines=4)


def plain_dispatch(shop, urgency):
    """Of the operations that can start soonest, start the most urgent."""
    job_free, machine_free, starts = shop.release.tolist(), {}, {}

    def earliest(operation):
        return max(job_free[shop.job[operation]], machine_free.get(shop.machine[operation], 0))

    waiting = set(np.flatnonzero(shop.job_predecessor < 0))
    while waiting:
        chosen = min(waiting, key=lambda operation: (earliest(operation), -urgency[operation]))
        starts[chosen] = earliest(chosen)
        end = starts[chosen] + shop.duration[chosen]
        job_free[shop.job[chosen]] = machine_free[shop.machine[chosen]] = end
        waiting = (waiting | {shop.job_successor[chosen]}) - {chosen, -1}
    return [starts[operation] for operation in sorted(starts)]


@given(INSTANCES)
def test_agrees_with_the_definition(instance):
    shop = flatten(instance)
    urgency = np.random.default_rng(0).permutation(len(shop.job))
    assert dispatch(shop, urgency, shop.release).tolist() == plain_dispatch(shop, urgency)


@given(INSTANCES)
def test_forward_backward_passes_give_schedules(instance):
    shop = flatten(instance)
    for starts in islice(improving_schedules(shop, shop.release[::-1].copy()), 3):
        violations = check_schedule(instance, to_schedule(instance, starts)).violations
        assert {violation.kind for violation in violations} <= {"deadline"}
