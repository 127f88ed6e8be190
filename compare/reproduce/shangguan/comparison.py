"""IRCS against the other methods: the three conclusions from Table 4, and Table 5."""

import warnings
from statistics import fmean

from shopproof.compare.reproduce.figures import shown
from shopproof.compare.reproduce.lab import Lab
from shopproof.compare.reproduce.shangguan.iterations import LEVEL

KINDS = ("best", "mean", "worst")
COLUMNS = ("eneh", "fbs", *(f"{solver}_{kind}" for solver in ("ircs", "ga") for kind in KINDS))
PAPER_T = {"best": -7.595, "mean": -9.286, "worst": -8.558}
PAPER_COUNT = 30

BEATS = "IRCS has a lower mean deviation than ENEH, FBS and GA"
LEADS = "Its best run has the least deviation of the four methods on 30 of 31 instances"
NO_WORSE = "Its best, mean and worst runs are each no worse than GA's on 30 of 31 instances"
SIGNIFICANT = "Its best, mean and worst runs are significantly better than GA's (paired t-test)"


def compare(lab: Lab, rows: list[dict[str, float]], untested: str) -> None:
    """`rows` has each instance's deviations. `untested` says why they are too few to count."""
    means = {column: fmean(row[column] for row in rows) for column in COLUMNS}
    others = [means[column] for column in ("eneh", "fbs", "ga_mean")]
    lab.claim(
        BEATS,
        means["ircs_mean"] < min(others),
        f"{means['ircs_mean']:.2f}% against " + ", ".join(f"{other:.2f}%" for other in others),
    )
    leads = sum(row["ircs_best"] <= min(row["eneh"], row["fbs"], row["ga_best"]) for row in rows)
    lab.claim(LEADS, leads >= PAPER_COUNT, f"on {leads} of {len(rows)}", untested)
    counts = [sum(row[f"ircs_{kind}"] <= row[f"ga_{kind}"] for row in rows) for kind in KINDS]
    detail = f"on {', '.join(map(str, counts))} of {len(rows)}"
    lab.claim(NO_WORSE, min(counts) >= PAPER_COUNT, detail, untested)
    _paired_tests(lab, rows, untested)


def _paired_tests(lab: Lab, rows: list[dict[str, float]], untested: str) -> None:
    from scipy.stats import ttest_rel

    with warnings.catch_warnings(action="ignore"):  # equal columns have no t
        tests = {
            kind: ttest_rel(*([row[f"{name}_{kind}"] for row in rows] for name in ("ircs", "ga")))
            for kind in KINDS
        }
    lab.table(
        "Table 5: paired t-tests of IRCS against GA",
        "runs, paper t, t, p",
        ([kind, PAPER_T[kind], shown(t.statistic), f"{t.pvalue:.2g}"] for kind, t in tests.items()),
    )
    largest = max(test.pvalue for test in tests.values())
    lab.claim(
        SIGNIFICANT,
        all(test.statistic < 0 and test.pvalue < LEVEL for test in tests.values()),
        f"the largest p is {largest:.2g}, on {len(rows)} instances",
        untested,
    )
