"""The module paths by which the first studies knew the built-in solvers.

A study now records a solver's name. These texts still enter the names of its runs' files, so they
must never change, wherever the modules move.
"""

_MODULES = {
    "native.prover": "prover",
    "models.cpsat": "cpsat",
    "models.milp": "milp-cbc milp-highs",
    "native.feng": "bab cpt-bab",
    "native.chen": "hdfs dfs dfs-sadeh",
    "native.yang": "csann",
    "native.zeng": "hls insa tssb",
    "native.shangguan": "ircs repair neh eneh fbs ga",
    "native.tabu": "tabu",
    "native.iterated_greedy": "iterated-greedy",
}
FIRST_NAMES = {
    name: f"{module}:{name.title().replace('-', '').replace('Cpsat', 'CpSat')}"
    for module, names in _MODULES.items()
    for name in names.split()
}
