"""The built-in solvers by name. A solver's module is imported only when it is needed."""

from collections.abc import Collection
from typing import NamedTuple

from shopproof.core import Instance, Objective, Problem

# Solvers of one engine share code or a model, so they cannot corroborate each other.
_ENGINES = {
    "prover": "native.prover",
    "cp-sat": "models.cpsat",
    "milp": "models.milp",
    **{paper: f"native.papers.{paper}.solvers" for paper in ("feng", "chen", "zeng")},
    "yang": "native.papers.yang.solver",
    "shangguan": "native.papers.shangguan",
    "tabu": "native.search.tabu.solver",
    "greedy": "native.search.iterated_greedy.solver",
}


class Entry(NamedTuple):
    engine: str
    class_name: str
    summary: str

    @property
    def target(self) -> str:
        return f"{_ENGINES[self.engine]}:{self.class_name}"


BUILT_IN = {
    "prover": Entry("prover", "Prover", "certifying portfolio behind `certify`"),
    "cpsat": Entry("cp-sat", "CpSat", "interval model in OR-Tools CP-SAT"),
    "milp-cbc": Entry("milp", "MilpCbc", "integer program in CBC"),
    "milp-highs": Entry("milp", "MilpHighs", "integer program in HiGHS"),
    "bab": Entry("feng", "Bab", "branch and bound (Feng)"),
    "cpt-bab": Entry("feng", "CptBab", "branch and bound with propagation (Feng)"),
    "hdfs": Entry("chen", "Hdfs", "heuristic depth-first search (Chen)"),
    "dfs": Entry("chen", "Dfs", "plain depth-first search (Chen)"),
    "dfs-sadeh": Entry("chen", "DfsSadeh", "depth-first search, Sadeh's look-back"),
    "csann": Entry("yang", "Csann", "constraint-satisfaction neural network (Yang)"),
    "hls": Entry("zeng", "Hls", "hybrid local search (Zeng)"),
    "insa": Entry("zeng", "Insa", "insertion heuristic"),
    "tssb": Entry("zeng", "Tssb", "tabu search with shifting bottleneck"),
    "ircs": Entry("shangguan", "Ircs", "iterative repair search (Shangguan)"),
    "repair": Entry("shangguan", "Repair", "repair alone (Shangguan)"),
    "neh": Entry("shangguan", "Neh", "NEH insertion"),
    "eneh": Entry("shangguan", "Eneh", "extended NEH insertion"),
    "fbs": Entry("shangguan", "Fbs", "filtered beam search"),
    "ga": Entry("shangguan", "Ga", "genetic algorithm"),
    "tabu": Entry("tabu", "Tabu", "tabu search with path relinking"),
    "iterated-greedy": Entry("greedy", "IteratedGreedy", "iterated greedy"),
}


class Revision(NamedTuple):
    """A change in what a solver does. A run that sets the parameter `unless` is not affected."""

    change: str
    unless: str | None = None


# A study makes a solver's runs again after a revision. Add at the end, and never remove one.
REVISIONS = {
    "cpt-bab": (Revision("the load test, which is ours, is off by default", unless="load_test"),),
    "hls": (Revision("it makes one run by default, and escapes as the paper does"),),
}
_DEFAULT_PAPER = {
    (Problem.JOBSHOP, Objective.MAKESPAN): ("cpt-bab",),
    (Problem.FLOWSHOP, Objective.MAKESPAN): ("neh",),
    (Problem.FLOWSHOP, Objective.WEIGHTED_TARDINESS): ("ircs",),
}


def version(name: str, params: Collection[str] = ()) -> str:
    """The name, then the number of the last revision that affects a run with these parameters."""
    revisions = enumerate(REVISIONS.get(name, ()), start=2)
    numbers = [number for number, revision in revisions if revision.unless not in params]
    return f"{name}@{numbers[-1]}" if numbers else name


def default_solvers(instance: Instance) -> tuple[str, ...]:
    """The prover, a paper's algorithm, CP-SAT and a MILP. None idles until its time is up."""
    paper = _DEFAULT_PAPER.get((instance.problem, instance.objective), ())
    return ("prover", *paper, "cpsat", "milp-highs")
