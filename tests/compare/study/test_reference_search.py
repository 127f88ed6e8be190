import json
import shutil
from dataclasses import replace

import pytest

import shopproof
from shopproof.compare.judging.results import Comparison, Run
from shopproof.compare.judging.verdict import judge
from shopproof.compare.study.folder import Folder
from shopproof.compare.study.reference_search import ReferenceSearch
from shopproof.core import Budget, Instance
from support.studies import saved_runs


def boasting(instance):
    """Calls the dispatch rule's schedule optimal, so nothing else at hand refutes it."""
    from shopproof.compare.judging.dispatch import quick_schedule

    return {"starts": quick_schedule(instance).starts, "status": "optimal"}


def study(folder, **options):
    return shopproof.compare("feng001", boasting, out=folder, progress=True, **options)


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("searched")
    assert not study(folder, reference_time=0).findings
    return folder, saved_runs(folder), study(folder, reference_time=60)


def test_the_search_refutes_a_false_claim_and_is_no_run(searched):
    folder, runs, comparison = searched
    (verdict,) = comparison.instances
    assert (verdict.upper_bound, verdict.proved_bound, verdict.evidence) == (354, 354, "proved")
    assert [(f.kind, f.witness_source) for f in verdict.findings] == [
        ("false-optimal", "reference search")
    ]
    assert [each.solver for each in comparison.ranking] == ["boasting"]
    assert saved_runs(folder) == runs
    assert shopproof.report(folder).instances == comparison.instances


@pytest.mark.parametrize("seconds", [0, 60, 100])
def test_a_kept_search_is_used_and_not_repeated(searched, capsys, seconds):
    assert study(searched[0], reference_time=seconds) == searched[2]
    assert "Reference search" not in capsys.readouterr().err


def test_a_forged_search_proves_nothing_and_is_made_again(searched, tmp_path):
    folder = shutil.copytree(searched[0], tmp_path / "study")
    manifest = json.loads((folder / "study.json").read_text())
    (search,) = manifest["searches"].values()
    search["certificate"] = Folder(folder).save_certificate("feng001", b"junk")
    (folder / "study.json").write_text(json.dumps(manifest))
    (verdict,) = shopproof.report(folder).instances
    assert verdict.proved_bound < 354
    assert [finding.kind for finding in verdict.findings] == ["rejected-certificate"]
    assert study(folder, reference_time=60).instances[0].proved_bound == 354


def test_only_what_is_open_and_has_had_less_time_is_searched():
    shop = shopproof.load("ft06")

    def count(shops, runs=(), done=0):
        comparison = Comparison(tuple(judge(each, runs) for each in shops))
        return len(ReferenceSearch(comparison, {}, 2, {shop.fingerprint: done}).tasks)

    assert count([shop, replace(shop, name="twin"), Instance.from_routes([[(0, 1)]])]) == 1
    assert [count([shop], done=seconds) for seconds in (1, 2)] == [1, 0]
    provers = ([Run("ft06", "p", engine="prover", budget=Budget(limit))] for limit in (1, 2))
    assert [count([shop], runs) for runs in provers] == [1, 0]
