"""A study from someone else reaches nothing outside its folder."""

import os
import shutil

import pytest

import shopproof
from support.commands import ROOT
from support.public import CASES

SECRET = "precious words"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "outside").mkdir()
    for name in ("file", ".x.partial"):
        (tmp_path / "outside" / name).write_text(SECRET)
    yield shutil.copytree(ROOT / "tests/samples/study-v1", tmp_path / "study")
    kept = {path.name: path.read_text() for path in (tmp_path / "outside").iterdir()}
    assert kept == {"file": SECRET, ".x.partial": SECRET}


def link(study, pattern, target):
    path = next(study.glob(pattern), study / pattern)
    path.parent.mkdir(exist_ok=True)
    if path.exists():
        path.rename(study.parent / "moved")
    path.symlink_to(study.parent / target)
    return path


def resume(study):
    shopproof.compare(CASES / "order-matters.txt", "prover,cpsat", problem="flowshop", out=study)


WRITTEN = [
    ("report.html", "outside/file"),
    ("report.html", "outside/new"),
    ("report.html", "study/study.json"),
    ("tables", "outside"),
    ("tables/runs.tex", "outside/file"),
]


@pytest.mark.parametrize(("pattern", "target"), WRITTEN)
def test_report_writes_through_no_link(study, pattern, target):
    path = link(study, pattern, target)
    with pytest.raises(shopproof.InputError, match="symbolic link") as error:
        shopproof.report(study)
    assert error.value.source == str(path)
    assert not list(study.glob("tables/*.csv"))
    assert shopproof.report(study, out=study.parent / "elsewhere").page.exists()


@pytest.mark.parametrize(
    ("pattern", "target"),
    [
        *WRITTEN,
        *((name, "outside/file") for name in (".lock", "*.json", "instances/*")),
        ("commands.json", "outside/file"),
        *((name, "outside") for name in ("runs", "runs/*", "certificates", "environments")),
    ],
)
def test_compare_refuses_a_folder_with_a_link(study, pattern, target):
    link(study, pattern, target)
    with pytest.raises(shopproof.InputError, match="symbolic link"):
        resume(study)


def test_a_link_in_the_place_of_a_partial_file_is_not_followed(study):
    link(study, f".report.html.{os.getpid()}.partial", "outside/file")
    page = shopproof.report(study).page
    assert not page.is_symlink() and page.stat().st_size > len(SECRET)


@pytest.mark.parametrize("pattern", ["runs", "runs/*/cpsat*", "instances/*", "environments"])
def test_report_reads_nothing_from_outside(study, pattern):
    link(study, pattern, "moved")
    assert "a symbolic link leads out of the study" in shopproof.report(study).damage[0]


def test_the_list_of_a_study_must_be_its_own(study):
    link(study, "study.json", "moved")
    with pytest.raises(shopproof.InputError, match="symbolic link"):
        shopproof.report(study)


def test_a_pipe_is_neither_read_nor_written(study):
    (path,) = study.glob("runs/*/cpsat*")
    path.unlink()
    os.mkfifo(path)
    assert "not an ordinary file" in shopproof.report(study).damage[0]
    (study / "report.html").unlink()
    os.mkfifo(study / "report.html")
    with pytest.raises(shopproof.InputError, match="not an ordinary file"):
        shopproof.report(study)


def test_the_folder_itself_may_be_a_link(study):
    (study.parent / "alias").symlink_to(study)
    resume(study.parent / "alias")
    assert (study / "report.html").exists()
