"""A study of a command resumes whatever the command writes, and not when what it reads changes."""

import json
from pathlib import Path

import pytest

import shopproof
from shopproof.compare.entrants.spec import resolve
from shopproof.compare.study.files import digest
from shopproof.core import Instance

ONE_JOB = Instance.from_routes([[(0, 2)]])
SCRIPT = """echo run >> count
echo $$ >> "${2#--log=}"
[ ! -e edit ] || { rm edit; echo 9 > config; echo >> solver.sh; }
echo '{"starts": [[0]]}'
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("solver.sh").write_text(SCRIPT)
    Path("config").write_text("1")
    Path("count").touch()


def new_runs(arguments, seeds=1):
    before = len(Path("count").read_text().split())
    command = shopproof.Command(f"sh solver.sh {arguments}")
    shopproof.compare(ONE_JOB, command, out="study", seeds=seeds, jobs=1)
    return len(Path("count").read_text().split()) - before


@pytest.mark.parametrize(
    ("arguments", "exists"), [("config run.log", False), ("--config=config --log=run.log", True)]
)
def test_only_the_files_that_are_read_decide(arguments, exists):
    if exists:
        Path("run.log").write_text("from an earlier run")
    assert [new_runs(arguments), new_runs(arguments), new_runs(arguments, 2)] == [1, 0, 1]
    Path("run.log").unlink()
    assert new_runs(arguments) == 0
    Path("config").write_text("2")
    assert [new_runs(arguments), new_runs(arguments)] == [1, 0]
    Path("config").write_text("1")
    assert new_runs(arguments, 2) == 0
    Path("solver.sh").write_text(SCRIPT + "\n")
    assert new_runs(arguments) == 1


@pytest.mark.parametrize("seeds", [1, 3])
def test_an_edit_during_a_study_makes_no_output(seeds):
    Path("edit").touch()
    assert [new_runs("config run.log", seeds), new_runs("config run.log", seeds)] == [seeds] * 2
    Path("config").write_text("2")
    assert new_runs("config run.log", seeds) == seeds


def test_a_study_without_the_record_resumes_and_version_1_of_it_is_read():
    arguments = "config /dev/null"
    command = shopproof.Command(f"sh solver.sh {arguments}")
    assert new_runs(arguments) == 1
    settings = json.loads(Path("study/study.json").read_text())["solvers"]["command"]
    assert settings["code"] == resolve(command).version
    Path("study/commands.json").unlink()
    assert new_runs(arguments) == 0
    Path("study/commands.json").write_text("[")
    assert new_runs(arguments) == 0

    Path("config").write_text("2")
    record = {"written": [0, 1, 2], "versions": {settings["code"]: ["a", "b", "c", None]}}
    sample = {"format": "shopproof-commands", "version": 1}
    Path("study/commands.json").write_text(
        json.dumps(sample | {"commands": {digest(repr(command)): record}})
    )
    assert new_runs(arguments) == 0
