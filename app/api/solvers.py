"""`shopproof.solvers`: the solvers that can be named."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from shopproof.compare.entrants.params import defaults
from shopproof.compare.entrants.plugins import installed
from shopproof.compare.entrants.registry import BUILT_IN, REVISIONS
from shopproof.compare.entrants.spec import PLUG_IN_ENGINE, solver_class


@dataclass(frozen=True)
class SolverInfo:
    """A plug-in is listed without being imported, so only its name and origin are known."""

    name: str
    engine: str
    summary: str
    problems: tuple[str, ...] = ()
    objectives: tuple[str, ...] = ()
    features: tuple[str, ...] = ()
    params: Mapping[str, Any] = field(default_factory=dict)
    revisions: tuple[str, ...] = ()  # the changes after which a study makes its runs again


def solvers() -> tuple[SolverInfo, ...]:
    """The built-in solvers, then those that installed packages register."""
    listed = []
    for name, entry in BUILT_IN.items():
        kind = solver_class(entry.target)
        listed.append(
            SolverInfo(
                name,
                entry.engine,
                entry.summary,
                tuple(sorted(map(str, kind.support.problems))),
                tuple(sorted(map(str, kind.support.objectives))),
                tuple(sorted(map(str, kind.support.features))),
                defaults(kind),
                tuple(revision.change for revision in REVISIONS.get(name, ())),
            )
        )
    for name, point in sorted(installed().items()):
        if name not in BUILT_IN:
            listed.append(SolverInfo(name, PLUG_IN_ENGINE, point.value))
    return tuple(listed)
