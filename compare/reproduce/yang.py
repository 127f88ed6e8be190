"""Yang and Wang: both methods on ft06 at three deadlines, 100 runs each (Table 2)."""

import math
from typing import Any, NamedTuple

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import Run
from shopproof.compare.reproduce.figures import mean, reference, value
from shopproof.compare.reproduce.lab import Lab
from shopproof.compare.reproduce.results import Cell
from shopproof.core import Budget, Instance

RUNS, SECONDS, TOLERANCE = 100, 30.0, 0.05
STALL_SWEEPS = 20_000
DEADLINES = (200, 100, 58)


class Figures(NamedTuple):
    """The makespan from the all-zero start, then over the random starts. None: it stalled."""

    zero: float | None
    mean: float | None
    least: float | None
    most: float | None


# By method and deadline.
PAPER = {
    (1, 200): Figures(71, 106.56, 99, 121),
    (2, 200): Figures(69, 76, 61, 94),
    (1, 100): Figures(71, 99.5, 99, 100),
    (2, 100): Figures(69, 75, 60, 93),
    (1, 58): Figures(58, 58, 58, 58),
    (2, 58): Figures(56, 57, 55, 58),
}


def run(lab: Lab) -> None:
    (ft06,) = lab.load(["ft06"])
    runs = {key: _runs(lab, ft06, method=key[0], deadline=key[1]) for key in PAPER}
    # The methods differ only after the network has settled, so method 1 shows every stall.
    swapping = {deadline: runs[1, deadline] for deadline in DEADLINES}
    pushing = {d: _runs(lab, ft06, method=1, deadline=d, swaps=False) for d in DEADLINES}
    (program,) = lab.run_each("milp-highs", [ft06], SECONDS, formulation="yang-wang")
    (verdict,) = lab.judge([ft06], SECONDS)
    lab.cut(f"A run counts as stalled after {STALL_SWEEPS:,} sweeps, and is not restarted.")
    ours = {key: _figures(own) for key, own in runs.items()}
    lab.table(
        f"Table 2: makespans of the runs that settle on ft06, of optimum {reference(verdict)}",
        "method, deadline, paper zero start, zero start, paper mean, mean, paper range, range",
        (_row(key, theirs, ours[key]) for key, theirs in PAPER.items()),
    )
    lab.table(
        f"The network in {RUNS} runs, which the two methods share",
        "deadline, stalled, sweeps, stalled without algorithm 1, sweeps without algorithm 1",
        (
            [d, *(count(own[d]) for own in (swapping, pushing) for count in (_stalls, _sweeps))]
            for d in DEADLINES
        ),
    )
    lab.claim(
        "The integer program has the optimum 55",
        program.objective == program.lower_bound == verdict.upper_bound == 55,
        f"its formulation in milp-highs: {program.status} {program.objective}",
    )
    _makespan_claims(lab, ours)
    _network_claims(lab, swapping, pushing)


def _runs(lab: Lab, instance: Instance, **params: Any) -> list[Run]:
    """The zero start, then the random ones. Each ends where `csann` would restart it."""
    stage = "method {method}, deadline {deadline}".format(**params)
    params |= {"runs": 1, "stall_sweeps": STALL_SWEEPS, "max_sweeps": STALL_SWEEPS}
    zero, random = (resolve("csann", params | {"zero_start": each}) for each in (True, False))
    tasks = [Task(instance, random if n else zero, Budget(SECONDS, seed=n)) for n in range(RUNS)]
    return lab.run(stage, tasks)


def _figures(runs: list[Run]) -> Figures:
    zero, *random = runs
    values = [value(each) for each in random if each.objective is not None]
    least, most = min(values, default=None), max(values, default=None)
    return Figures(zero.objective, mean(values), least, most)


def _makespan_claims(lab: Lab, ours: dict[tuple[int, int], Figures]) -> None:
    means = {key: figures.mean or math.inf for key, figures in ours.items()}
    distance = max(abs(means[key] / (PAPER[key].mean or 1) - 1) for key in PAPER)
    lab.claim(
        f"The mean makespans from random starts (taken as within {TOLERANCE:.0%})",
        distance <= TOLERANCE,
        f"over the runs that settle, the largest difference is {distance:.1%}",
    )
    lab.claim(
        "Method 2 finds the optimum 55 at deadline 58",
        ours[2, 58].least == 55,
        f"its best is {ours[2, 58].least}",
    )
    lab.claim(
        "Algorithm 2 shortens the schedules at every deadline",
        all(means[2, deadline] < means[1, deadline] for deadline in DEADLINES),
        "by " + ", ".join(f"{means[1, d] - means[2, d]:.1f}" for d in DEADLINES),
    )
    lab.claim(
        "From the all-zero start the methods give 71 and 69",
        None,
        "it depends on the order of the units, which the paper does not give; "
        f"ours gives {_zero(ours[1, 200])} and {_zero(ours[2, 200])}",
    )


def _network_claims(
    lab: Lab, swapping: dict[int, list[Run]], pushing: dict[int, list[Run]]
) -> None:
    stalling = [str(deadline) for deadline, runs in swapping.items() if _stalls(runs[:1])]
    lab.claim(
        "The all-zero start gives a schedule at every deadline",
        not stalling,
        f"it stalls at deadline {', '.join(stalling)}" if stalling else "it always settles",
    )
    stalls, without = (sum(map(_stalls, each.values())) for each in (swapping, pushing))
    lab.claim(
        "Algorithm 1 removes deadlocks, so that every run ends in a schedule",
        stalls == 0,
        f"{stalls} of {RUNS * len(DEADLINES)} runs stall, and {without} without it",
    )
    sweeps = [(_sweeps(swapping[d]), _sweeps(pushing[d])) for d in DEADLINES]
    lab.claim(
        "Algorithm 1 speeds the network up (taken as fewer sweeps at every deadline)",
        all(fewer < more for fewer, more in sweeps),
        "; ".join(f"{fewer:,} against {more:,}" for fewer, more in sweeps),
    )


def _stalls(runs: list[Run]) -> int:
    return sum(each.objective is None for each in runs)


def _sweeps(runs: list[Run]) -> int:
    return sum(each.stats.get("sweeps", 0) for each in runs)


def _row(key: tuple[int, int], theirs: Figures, ours: Figures) -> list[Cell]:
    return [*key, theirs.zero, _zero(ours), theirs.mean, ours.mean, _range(theirs), _range(ours)]


def _zero(figures: Figures) -> Cell:
    return "stalls" if figures.zero is None else figures.zero


def _range(figures: Figures) -> Cell:
    return None if figures.least is None else f"{figures.least} to {figures.most}"
