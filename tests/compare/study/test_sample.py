"""A study in format version 1 must keep opening, verifying and resuming.

It is of order-matters.txt as a flow shop, with prover, cpsat and faulty.py:overlapping.
"""

import json
import pickletools
import shutil

import pytest

import shopproof
from shopproof.compare.entrants import plugins
from shopproof.compare.study.first_names import FIRST_NAMES
from support.commands import ROOT
from support.public import CASES
from support.studies import saved_runs

SAMPLE = ROOT / "tests" / "samples" / "study-v1"


def test_the_sample_opens_and_its_certificate_holds(tmp_path):
    result = shopproof.report(SAMPLE, out=tmp_path)
    (verdict,) = result.instances
    assert (result.missing, result.damage) == (0, ())
    assert (verdict.status, verdict.upper_bound, verdict.evidence) == ("optimal", 14, "proved")
    assert [run.solver for run in verdict.runs] == ["prover", "cpsat", "overlapping"]
    assert [finding.kind for finding in verdict.findings] == ["invalid-schedule"]


def test_resuming_the_sample_makes_no_run(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "study")
    before = saved_runs(folder)
    shopproof.compare(CASES / "order-matters.txt", "prover,cpsat", problem="flowshop", out=folder)
    assert saved_runs(folder) == before


@pytest.mark.parametrize("lost_manifest", [False, True])
def test_a_study_of_every_first_solver_resumes_without_a_run(tmp_path, lost_manifest):
    folder = shutil.copytree(SAMPLE.with_name("study-v1-every-solver"), tmp_path / "study")
    before, solvers = saved_runs(folder), list(FIRST_NAMES)
    if lost_manifest:
        (folder / "study.json").unlink()
    options = {"time_limit": 0.5, "out": folder}
    shopproof.compare("feng-example", solvers, **options)
    flow_shop = {"problem": "flowshop", "objective": "weighted-tardiness"}
    shopproof.compare(CASES / "order-matters.txt", solvers, **flow_shop, **options)
    assert saved_runs(folder) == before
    assert len(before) == sum(len(each.runs) for each in shopproof.report(folder).instances) == 42
    recorded = json.loads((folder / "study.json").read_text())["solvers"]
    assert [settings["code"] for settings in recorded.values()] == solvers


def test_the_version_of_a_solver_without_a_file_does_not_follow_our_layout():
    current = plugins.PlugIn("name", len).pickled()
    first = plugins._as_first_pickled(current)
    operations = [argument for _, argument, _ in pickletools.genops(first)]
    assert operations[1:3] == [len(first) - 11, "shopproof.compare.plugins"]
