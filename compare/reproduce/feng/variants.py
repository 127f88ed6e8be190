"""The three variants of CPT, and what the parts of the experiment share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self, TypeAlias

from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.lab import Lab
from shopproof.core import Instance

BAB, PAPERS_OWN = "bab", "pair test alone"
VARIANTS = {
    PAPERS_OWN: {"pair_test": True, "load_test": False},
    "load test alone": {"pair_test": False, "load_test": True},
    "both tests": {"pair_test": True, "load_test": True},
}
# A saving far above the paper's is as much another result as one far below.
FACTOR = 1.5
NEAR = f"(taken as within a factor of {FACTOR})"


class Effort(NamedTuple):
    """What one search spent on reaching a solution."""

    backtracks: int
    seconds: float


# By size, then by BAB or variant: an effort per problem.
Efforts: TypeAlias = dict[str, dict[str, list[Effort]]]


class Claims:
    """Collects the claims, to list those on the paper's own algorithm before those on ours."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._made: dict[str, list[tuple[str, bool, str, str]]] = {name: [] for name in VARIANTS}

    def add(
        self, variant: str, statement: str, holds: bool, detail: str, untested: str = ""
    ) -> None:
        prefix = "" if variant == PAPERS_OWN else f"Ours, {variant}: "
        self._made[variant].append((prefix + statement, holds, detail, untested))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for made in self._made.values():
            for claim in made:
                self._lab.claim(*claim)


def run_all(lab: Lab, instances: Sequence[Instance], seconds: float) -> dict[str, list[Run]]:
    return {BAB: lab.run_each("bab", instances, seconds)} | {
        name: lab.run_each("cpt-bab", instances, seconds, **tests)
        for name, tests in VARIANTS.items()
    }


def is_near(ours: float, theirs: float) -> bool:
    return theirs / FACTOR <= ours <= theirs * FACTOR


def saving(plain: Iterable[float], propagated: Iterable[float]) -> float:
    """How many times less in all."""
    more, less = sum(plain), sum(propagated)
    return more / less if less else float("inf") if more else 1.0


def backtracks(run: Run) -> int:
    return run.stats.get("backtracks", 0)


def size(instance: Instance) -> str:
    return f"{len(instance.jobs)}x{instance.machine_count}"


def by_size(instances: Sequence[Instance]) -> dict[str, list[int]]:
    members = defaultdict(list)
    for index, instance in enumerate(instances):
        members[size(instance)].append(index)
    return members


def efforts_by_size(instances: Sequence[Instance], efforts: dict[str, list[Effort]]) -> Efforts:
    return {
        label: {name: [own[i] for i in members] for name, own in efforts.items()}
        for label, members in by_size(instances).items()
    }
