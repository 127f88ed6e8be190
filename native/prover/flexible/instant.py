"""Certificates with no search: from a job, one machine's own operations, or the weighed loads."""

import numpy as np

from shopproof.core.certificate import Proof
from shopproof.native.prover.blocks import pack_numbers
from shopproof.native.prover.flexible.formulation import FlexibleFormulation
from shopproof.native.prover.jobshop import instant as jobshop
from shopproof.native.prover.learning.state import LOAD
from shopproof.native.prover.portfolio.proved import Proved


def instant_proof(formulation: FlexibleFormulation) -> Proved:
    instance, shop = formulation.instance, formulation.shop
    fixed = shop.by_machine[np.diff(formulation.options.begin)[shop.by_machine] == 1]
    begin = np.searchsorted(shop.machine[fixed], np.arange(instance.machine_count + 1))
    proved = jobshop.instant_proof(instance, shop._replace(by_machine=fixed, machine_begin=begin))
    weighing = None if proved.bound is None else formulation.weighing
    if weighing is None or weighing.bound <= (proved.bound or 0):
        return proved
    weight, head, tail, bound = weighing
    rows = np.column_stack((np.arange(len(weight)), weight, head, bound - 1 - head - tail))
    rows = rows[weight > 0]
    record = np.array([0, LOAD, len(rows), *rows.ravel(), 0])
    no_deadlines = np.zeros(1, np.int64)
    return Proved(bound, Proof.CHOICES, lambda: [pack_numbers(no_deadlines), pack_numbers(record)])
