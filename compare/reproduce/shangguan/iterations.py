"""The study of the number of iterations: the analysis of variance (Table 1) and Table 2."""

import math
import warnings
from collections.abc import Mapping, Sequence
from statistics import fmean

from shopproof.compare.reproduce.figures import mean, shown
from shopproof.compare.reproduce.lab import Lab

CHOSEN, MOST = 11, 20
LEVEL = 0.05
# Table 2: the mean deviation after 1 to 20 iterations, less that after 11.
PAPER = (
    *(5.72, 4.17, 3.01, 2.76, 2.07, 1.90, 1.32, 1.03, 0.67, 0.52),
    *(0.0, -0.21, -0.53, -0.57, -0.62, -0.66, -1.01, -1.19, -1.20, -1.23),
)
PAPER_SIGNIFICANT = range(1, 7)
SHOWN = (1, 2, 3, 5, 6, 8, 11, 15, 20)

MATTERS = "The number of iterations matters (analysis of variance, at 0.1%)"
BETTER = "11 iterations are significantly better than 1 to 6 (LSD test)"
ENOUGH = "11 iterations are not significantly worse than 12 to 20 (LSD test)"


def study(lab: Lab, after: Mapping[int, Sequence[float]], untested: str) -> None:
    """`after` has, for each number of iterations, the deviations of all runs."""
    from scipy.stats import f_oneway

    with warnings.catch_warnings(action="ignore"):  # equal columns have no F
        anova = f_oneway(*after.values())
    p = least_significant_difference(after, CHOSEN)
    loss = {count: fmean(values) - fmean(after[CHOSEN]) for count, values in after.items()}
    lab.table(
        "Table 2: mean deviation by iterations, and its difference from that after 11",
        "iterations, mean %, paper difference, difference, p",
        ([n, mean(after[n]), PAPER[n - 1], shown(loss[n]), f"{p[n]:.2g}"] for n in SHOWN),
    )
    detail = f"F = {anova.statistic:.1f} (paper: 10.3), p = {anova.pvalue:.2g}"
    lab.claim(MATTERS, anova.pvalue < 0.001, detail, untested)
    weakest = max(PAPER_SIGNIFICANT, key=p.__getitem__)
    lab.claim(
        BETTER,
        all(loss[count] > 0 and p[count] < LEVEL for count in PAPER_SIGNIFICANT),
        f"the largest p is {p[weakest]:.2g}, against {weakest}",
        untested,
    )
    strongest = min(range(CHOSEN + 1, MOST + 1), key=p.__getitem__)
    detail = f"the smallest p is {p[strongest]:.2g}, against {strongest}"
    lab.claim(ENOUGH, p[strongest] >= LEVEL, detail, untested)


def least_significant_difference(
    groups: Mapping[int, Sequence[float]], base: int
) -> dict[int, float]:
    """Fisher's two-sided p of each group against `base`: t-tests on the variance within all."""
    from scipy.stats import t

    means = {key: fmean(values) for key, values in groups.items()}
    freedom = sum(len(values) - 1 for values in groups.values())
    variance = sum((x - means[key]) ** 2 for key in groups for x in groups[key]) / freedom

    def p(key: int) -> float:
        error = math.sqrt(variance * (1 / len(groups[key]) + 1 / len(groups[base])))
        gap = abs(means[key] - means[base])
        return float(2 * t.sf(gap / error, freedom)) if error else float(gap == 0)

    return {key: p(key) for key in groups}
