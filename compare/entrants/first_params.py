"""The parameters that the built-in solvers had in the first release.

A study names a run's file by the parameters, and a solver object gives all of these. A parameter
added since is recorded only away from its default, so that adding one renames no run. This list
must never change.
"""

FIRST_PARAMS = {
    "bab": "max_backtracks",
    "cpsat": "max_pairs tuned",
    "cpt-bab": "load_test max_backtracks pair_test",
    "csann": (
        "deadline feedback max_sweeps method runs stall_sweeps start_range swap_after zero_start"
    ),
    "dfs": "max_nodes minimise",
    "dfs-sadeh": "jump_after max_nodes minimise",
    "fbs": "beam_width filter_width",
    "ga": "crossover generations mutation population seconds",
    "hdfs": "jump_after max_nodes minimise",
    "hls": "max_iterations patience reach tabu_length tolerance trial_jumps",
    "ircs": "iterations",
    "iterated-greedy": "iterations",
    "milp-cbc": "dispatch_start max_pairs",
    "milp-highs": "dispatch_start max_pairs",
    "tabu": "iterations tenure",
    "tssb": "max_iterations tenure",
}
