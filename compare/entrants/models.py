"""The built-in formulations as entrants, for `compare --models`."""

from shopproof.compare.entrants.spec import SolverSpec, resolve
from shopproof.core import Instance
from shopproof.models import cpsat, milp

_FAMILIES = (("cpsat", "cpsat", cpsat.FORMULATIONS), ("milp", "milp-highs", milp.FORMULATIONS))


def model_entrants(instance: Instance) -> dict[str, SolverSpec]:
    """Each formulation for the instance's problem and objective, by label. Loads no engine.

    One that is too large for the instance is listed all the same, and its run says why not.
    """
    specs = [
        resolve(solver, {"formulation": name}, name=f"{family}-{name}")
        for family, solver, formulations in _FAMILIES
        for name, kind in formulations.items()
        if instance.problem in kind.support.problems
        and instance.objective in kind.support.objectives
    ]
    return {spec.name: spec for spec in specs}
