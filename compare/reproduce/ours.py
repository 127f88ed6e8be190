"""What is ours and not the paper's. Each paper's page has the same list, and a test says so."""

OURS = {
    "feng": (
        "The load test is ours, and off by default. The paper explains its machine check by one "
        "example, which is the pair test.",
        "A window that a busy machine pushes also pushes the later windows of its job. The "
        "paper's Table 2 leaves those as they were, so our propagation is the stronger.",
        "B2 starts from the time the machine comes free, as the bound of node A in Table 2 does.",
        "Ties go to the lowest job, both for the earliest end and among equal bounds.",
        "A backtrack is a return to a stacked node that passes all tests.",
        "In Table 5, the same solution is the worst of the four searches' results. The overall "
        "savings are means over the ten sizes, which gives the paper's 8.6; the same mean of its "
        "times is 7.7, not 9.48.",
    ),
    "chen": (
        "The problems are look-alikes of Sadeh's, and `dfs-sadeh` is a reconstruction, made "
        "without the text of Sadeh, Sycara and Xiong. It leaves out their probabilistic "
        "orderings, so that the three solvers differ only in the look-back.",
        "Minimising the makespan by repeated searches is ours. The experiment stops at the first "
        "schedule, as the paper does.",
        "Propagation runs to a fixed point, and before the choice of the operation.",
        "A conflict is an operation whose set is empty, or the operations of a failed capacity "
        "check.",
        "Ties go to the lowest operation and the earliest start.",
        "The printed formulas for resource propagation and Com are garbled. A rival n rules out "
        "the starts of m strictly between latest(n) - duration(m) and earliest(n) + duration(n).",
    ),
    "shangguan": (
        "The weights are ours: the paper's were random and are not published.",
        "A due date is 1.5 times the sum of the job's durations, rounded down. Formula (7) "
        "prints a product.",
        "Weighted earliness is w max(d - C, 0). The printed formula has the wrong sign on the "
        "last duration.",
        "When every job is tardy, LTEE takes the job of the least weighted tardiness as the "
        "earliest. When none is, the search stops.",
        "Ties go to the lowest job in sorting and LWT, and to the first position in insertion "
        "and LTEE. Jobs with no due date or no weight come last under WEDD, and are never in "
        "conflict.",
        "The beam of `fbs` is the best children of all its nodes together, not one child per node.",
        "`ga` selects by roulette on one plus the lead over the worst member, and the best "
        "member survives unchanged.",
        "The best known values include those of our `iterated-greedy` and `prover`.",
        "The paper does not name the test behind its Table 2. Its marks fit Fisher's least "
        "significant difference (LSD), which pools the variance of all 20 groups, so we use "
        "that.",
    ),
    "zeng": (
        "Restarts (`patience`) are ours, and off by default: each starts from INSA with every "
        "duration in its insertion order perturbed by up to 50%. So is the limit on a move "
        "(`reach`).",
        "The paper stops at a number of iterations that it does not state. Here the time limit "
        "or `max_iterations` ends the search.",
        "Neighbours are tried in random order. After each step the machine orders become the "
        "orders by start, which decode to the same schedule.",
        "The paper's text leaves out the moves at the back of the first block and the front of "
        "the last. Those are the only useful ones there, so `hls` leaves out the opposite ones.",
        "A schedule as short as the best takes its place as the base of the escapes.",
        "A hash table remembers local optima, whose neighbours are not tried again.",
        "A machine escape draws among the machines that get a new, legal order. If there is "
        "none, it stays at the best schedule and counts as idle.",
        "A job escape makes up to 10 trials, rounds half a job up, and draws each place evenly "
        "from the legal ones. The tabu list holds m / 5 machines, within the paper's 1 to 3.",
        "`tssb` is a reconstruction, made without the text of Pezzella and Merelli.",
    ),
    "yang": (
        "The copy of the paper that was used has lost its formulas, so the units follow its prose.",
        "Times are integers and W v is rounded up, so that an overlap vanishes in finitely many "
        "steps.",
        "Each unit acts at once. SC units run job by job, and RC units machine by machine.",
        "Two successive operations with equal starts are pushed apart, since a swap would change "
        "nothing.",
        "The paper has no limit on a run. `csann` gives one up after `stall_sweeps` and starts "
        "afresh at random; the experiment counts it as stalled and takes no figure from it.",
        "The integer program is solved by HiGHS, and the value of its one big constant is ours.",
    ),
}
