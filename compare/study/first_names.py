"""The module paths by which the first studies knew the built-in solvers.

A study now records a solver's name. These texts still enter the names of its runs' files, so they
must never change, wherever the modules move.
"""

FIRST_NAMES = {
    "prover": "native.prover:Prover",
    "cpsat": "models.cpsat:CpSat",
    "milp-cbc": "models.milp:MilpCbc",
    "milp-highs": "models.milp:MilpHighs",
    "bab": "native.feng:Bab",
    "cpt-bab": "native.feng:CptBab",
    "hdfs": "native.chen:Hdfs",
    "dfs": "native.chen:Dfs",
    "dfs-sadeh": "native.chen:DfsSadeh",
    "csann": "native.yang:Csann",
    "hls": "native.zeng:Hls",
    "insa": "native.zeng:Insa",
    "tssb": "native.zeng:Tssb",
    "ircs": "native.shangguan:Ircs",
    "repair": "native.shangguan:Repair",
    "neh": "native.shangguan:Neh",
    "eneh": "native.shangguan:Eneh",
    "fbs": "native.shangguan:Fbs",
    "ga": "native.shangguan:Ga",
    "tabu": "native.tabu:Tabu",
    "iterated-greedy": "native.iterated_greedy:IteratedGreedy",
}
