"""What every formulation declares. No formulation loads an engine until it is built."""

from collections.abc import Mapping
from typing import ClassVar, TypeVar

from shopproof.core import InputError, Instance, Problem, Schedule, Support
from shopproof.core.schedule import objective_value
from shopproof.models.windows import start_windows

JOB_SHOPS = Support(frozenset({Problem.JOBSHOP}))
FLOW_SHOPS = Support(frozenset({Problem.FLOWSHOP}))


class Formulation:
    """A `known` schedule must be valid and without needless idling. It narrows the windows."""

    name: ClassVar[str]
    support: ClassVar[Support] = Support()

    def __init__(self, instance: Instance, known: Schedule | None) -> None:
        self.instance = instance
        self.jobs = instance.jobs
        self.known = known
        self.windows = start_windows(instance, known and objective_value(instance, known))

    @classmethod
    def pairs(cls, instance: Instance) -> int:
        """The size of a model that orders pairs of operations."""
        return 0

    @classmethod
    def terms(cls, instance: Instance) -> int:
        """The size of any other model: about how many coefficients its constraints have."""
        return 0

    @classmethod
    def refusal(cls, instance: Instance, max_pairs: int, max_terms: int) -> str | None:
        if reason := cls.support.refusal(instance):
            return f"the {cls.name} formulation {reason}"
        if (pairs := cls.pairs(instance)) > max_pairs:
            return (
                f"the model would order {pairs:,} pairs of operations; max_pairs is {max_pairs:,}"
            )
        if (terms := cls.terms(instance)) > max_terms:
            return f"the model would have about {terms:,} terms; max_terms is {max_terms:,}"
        return None


Kind = TypeVar("Kind", bound=type[Formulation])


def named(name: str, formulations: Mapping[str, Kind]) -> Kind:
    if not isinstance(name, str) or name not in formulations:
        raise InputError(f"unknown formulation {name!r}: use {', '.join(formulations)}")
    return formulations[name]
