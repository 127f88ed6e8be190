"""Yang and Wang: both methods on ft06 at three deadlines, 100 runs each (Table 2)."""

from typing import NamedTuple

from shopproof.compare.entrants.spec import resolve
from shopproof.compare.entrants.task import Task
from shopproof.compare.reproduce.figures import mean, reference, shown, value
from shopproof.compare.reproduce.lab import Lab
from shopproof.core import Budget, Instance

RUNS, SECONDS, TOLERANCE = 100, 30.0, 0.05


class Figures(NamedTuple):
    """The makespan from the all-zero start, then over the 99 random starts."""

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
    ours, restarts = {}, {}
    for setting in PAPER:
        ours[setting], restarts[setting] = _measure(lab, ft06, *setting)
    (program,) = lab.run_each("milp-highs", [ft06], SECONDS)
    (verdict,) = lab.judge([ft06], SECONDS)
    lab.table(
        f"Table 2: makespans on ft06, whose optimum is {reference(verdict)}",
        "method, deadline, paper zero start, zero start, paper mean, mean, "
        "paper range, range, restarts",
        (
            [
                *setting,
                theirs.zero,
                ours[setting].zero,
                theirs.mean,
                ours[setting].mean,
                _range(theirs),
                _range(ours[setting]),
                restarts[setting],
            ]
            for setting, theirs in PAPER.items()
        ),
    )
    lab.claim(
        "The integer program has the optimum 55",
        program.objective == program.lower_bound == verdict.upper_bound == 55,
        f"milp-highs: {program.status} {program.objective}",
    )
    _claims(lab, ours, sum(restarts.values()))


def _measure(lab: Lab, instance: Instance, method: int, deadline: int) -> tuple[Figures, int]:
    params = {"method": method, "deadline": deadline, "runs": 1}
    zero, random = (resolve("csann", params | {"zero_start": each}) for each in (True, False))
    tasks = [Task(instance, random if n else zero, Budget(SECONDS, seed=n)) for n in range(RUNS)]
    runs = lab.run(f"method {method}, deadline {deadline}", tasks)
    first, *values = map(value, runs)
    figures = Figures(shown(first), mean(values), shown(min(values)), shown(max(values)))
    return figures, sum(each.stats.get("restarts", 0) for each in runs)


def _claims(lab: Lab, ours: dict[tuple[int, int], Figures], restarts: int) -> None:
    means = {setting: figures.mean or float("inf") for setting, figures in ours.items()}
    distance = max(abs(means[key] / (PAPER[key].mean or 1) - 1) for key in PAPER)
    lab.claim(
        f"The mean makespans from random starts (taken as within {TOLERANCE:.0%})",
        distance <= TOLERANCE,
        f"the largest difference is {distance:.1%}",
    )
    lab.claim(
        "Method 2 finds the optimum 55 at deadline 58",
        ours[2, 58].least == 55,
        f"its best is {ours[2, 58].least}",
    )
    deadlines = [deadline for method, deadline in PAPER if method == 1]
    lab.claim(
        "Algorithm 2 shortens the schedules at every deadline",
        all(means[2, deadline] < means[1, deadline] for deadline in deadlines),
        "by " + ", ".join(f"{means[1, d] - means[2, d]:.1f}" for d in deadlines),
    )
    lab.claim(
        "Algorithm 1 removes deadlocks, so that every run ends in a schedule",
        restarts == 0,
        f"{restarts} times a run had not settled after 20,000 sweeps and was restarted",
    )
    lab.claim(
        "From the all-zero start the methods give 71 and 69",
        None,
        "it depends on the order of the units, which the paper does not give; "
        f"ours gives {ours[1, 200].zero} and {ours[2, 200].zero}",
    )


def _range(figures: Figures) -> str:
    return f"{figures.least} to {figures.most}"
