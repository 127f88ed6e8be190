"""Trying the features that a solver has not declared. What comes of it is never a failure."""

import random
from dataclasses import replace
from itertools import cycle, islice

from shopproof.compare.audit.cases import KINDS, case_of
from shopproof.compare.audit.examiner import Examiner
from shopproof.compare.audit.results import Probe
from shopproof.compare.judging.results import Outcome
from shopproof.core import Feature, Support
from shopproof.core.solver import features_of

WORKS, WRONG, COMPLAINS = "works", "wrong", "complains"
_DRAWS_PER_CASE = 10


def probe(examiner: Examiner, support: Support, feature: Feature, cases: int) -> Probe | None:
    """None if the solver's problems cannot have the feature."""
    rng = random.Random(f"{examiner.budget.seed} {feature}")
    widened = replace(support, features=frozenset({feature}))
    kinds = cycle(kind for kind, needs in KINDS.items() if feature in needs)
    draws = (
        case_of(kind, rng, widened).instance for kind in islice(kinds, _DRAWS_PER_CASE * cases)
    )
    tried, answered, complaint, detail = 0, False, None, None
    for instance in islice((each for each in draws if feature in features_of(each)), cases):
        run = examiner.against_optimum(instance, probing=True).run
        tried += 1
        if run.outcome is not Outcome.FINISHED:
            complaint = complaint or (run.reason or "").partition("\n")[0]
        elif run.findings:
            return Probe(WRONG, tried, run.findings[0].message, instance)
        if run.outcome is Outcome.OVERRAN:
            break
        answered |= run.schedule is not None
        detail = detail or (run.convention and "if they may wait for their machine")
    if not tried:
        return None
    if complaint or not answered:
        return Probe(COMPLAINS, tried, complaint or "it gives no schedule")
    return Probe(WORKS, tried, detail)
