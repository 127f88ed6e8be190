"""The built-in solvers by name. A solver's module is imported only when it is needed."""

from typing import NamedTuple

from shopproof.core import Instance, Objective, Problem


class Entry(NamedTuple):
    """`target` is `module:Class` under shopproof.

    Solvers of one `engine` share code or a model, so they cannot corroborate each other.
    """

    target: str
    engine: str
    summary: str


BUILT_IN = {
    "prover": Entry("native.prover:Prover", "prover", "certifying portfolio behind `certify`"),
    "cpsat": Entry("models.cpsat:CpSat", "cp-sat", "interval model in OR-Tools CP-SAT"),
    "milp-cbc": Entry("models.milp:MilpCbc", "milp", "integer program in CBC"),
    "milp-highs": Entry("models.milp:MilpHighs", "milp", "integer program in HiGHS"),
    "bab": Entry("native.papers.feng:Bab", "feng", "branch and bound (Feng)"),
    "cpt-bab": Entry(
        "native.papers.feng:CptBab", "feng", "branch and bound with propagation (Feng)"
    ),
    "hdfs": Entry("native.papers.chen:Hdfs", "chen", "heuristic depth-first search (Chen)"),
    "dfs": Entry("native.papers.chen:Dfs", "chen", "plain depth-first search (Chen)"),
    "dfs-sadeh": Entry(
        "native.papers.chen:DfsSadeh", "chen", "depth-first search, Sadeh's look-back"
    ),
    "csann": Entry(
        "native.papers.yang:Csann", "yang", "constraint-satisfaction neural network (Yang)"
    ),
    "hls": Entry("native.papers.zeng:Hls", "zeng", "hybrid local search (Zeng)"),
    "insa": Entry("native.papers.zeng:Insa", "zeng", "insertion heuristic"),
    "tssb": Entry("native.papers.zeng:Tssb", "zeng", "tabu search with shifting bottleneck"),
    "ircs": Entry(
        "native.papers.shangguan:Ircs", "shangguan", "iterative repair search (Shangguan)"
    ),
    "repair": Entry("native.papers.shangguan:Repair", "shangguan", "repair alone (Shangguan)"),
    "neh": Entry("native.papers.shangguan:Neh", "shangguan", "NEH insertion"),
    "eneh": Entry("native.papers.shangguan:Eneh", "shangguan", "extended NEH insertion"),
    "fbs": Entry("native.papers.shangguan:Fbs", "shangguan", "filtered beam search"),
    "ga": Entry("native.papers.shangguan:Ga", "shangguan", "genetic algorithm"),
    "tabu": Entry("native.search.tabu:Tabu", "tabu", "tabu search with path relinking"),
    "iterated-greedy": Entry(
        "native.search.iterated_greedy:IteratedGreedy", "greedy", "iterated greedy"
    ),
}
_DEFAULT_PAPER = {
    (Problem.JOBSHOP, Objective.MAKESPAN): ("cpt-bab",),
    (Problem.FLOWSHOP, Objective.MAKESPAN): ("neh",),
    (Problem.FLOWSHOP, Objective.WEIGHTED_TARDINESS): ("ircs",),
}


def default_solvers(instance: Instance) -> tuple[str, ...]:
    """The prover, a paper's algorithm, CP-SAT and a MILP. None idles until its time is up."""
    paper = _DEFAULT_PAPER.get((instance.problem, instance.objective), ())
    return ("prover", *paper, "cpsat", "milp-highs")
