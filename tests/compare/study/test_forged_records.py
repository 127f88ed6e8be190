import json
import subprocess
import sys

import pytest

import shopproof
from shopproof.compare.study.files import digest
from shopproof.compare.study.folder import Folder


def forge(file, run=None, **changes):
    data = json.loads(file.read_text())
    del data["checksum"]
    data |= {"run": data["run"] | (run or {}), **changes}
    file.write_text(json.dumps({"checksum": digest(data), **data}))


def test_a_resumed_study_does_not_take_a_recorded_bound_on_trust(tmp_path):
    def verdict():
        return shopproof.compare("ft06", ["prover"], out=tmp_path).instances[0]

    assert verdict().proved_bound == 55
    (file,) = tmp_path.glob("runs/*/*.json")
    forge(file, {"schedule": None, "objective": None, "proved_bound": 56, "claimed_bound": 56})

    assert "proves another bound" in shopproof.report(tmp_path).damage[0]
    again = verdict()
    assert (again.status, again.proved_bound, again.evidence) == ("optimal", 55, "proved")


def study_with_junk(folder, seed):
    """Two runs prove the optimum, and then one has its certificate replaced."""
    shopproof.compare("ft06", ["prover"], seeds=2, out=folder)
    file = sorted(folder.glob("runs/*/*.json"))[seed]
    forge(file, certificate=Folder(folder).save_certificate("ft06", b"junk"))


@pytest.mark.parametrize("seed", [0, 1])
def test_a_run_is_not_credited_with_the_proof_of_another(tmp_path, seed):
    study_with_junk(tmp_path, seed)
    report = shopproof.report(tmp_path)
    assert [(run.seed, run.evidence) for run in report.instances[0].runs] == [(1 - seed, "proved")]
    assert "is rejected" in report.damage[0] and report.verified
    assert "not verified" not in (tmp_path / "tables" / "runs.csv").read_text()


def test_a_report_without_verification_says_so_and_credits_no_proof(tmp_path):
    study_with_junk(tmp_path, 0)
    command = [sys.executable, "-m", "shopproof", "report", tmp_path, "--no-verify", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    data, page = json.loads(done.stdout), (tmp_path / "report.html").read_text(encoding="utf-8")
    (verdict,) = data["instances"]
    assert (data["verified"], verdict["lower_bound"], verdict["evidence"]) == (False, 55, "claimed")
    assert '"proved"' not in done.stdout and "Not verified" in done.stderr
    assert "Not verified" in page and "has verified" not in page
    for name in ("bounds", "matrix", "results", "solvers", "runs"):
        for suffix in ("csv", "md", "tex"):
            assert "not verified" in (tmp_path / "tables" / f"{name}.{suffix}").read_text()
    assert ".cert" in (tmp_path / "tables" / "bounds.csv").read_text()
