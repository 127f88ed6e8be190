"""Ctrl-C and a batch system's SIGTERM lose nothing."""

import contextlib
import json
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest

import shopproof
from support.commands import SHOPPROOF, has_ended, wait_until

# The command line, with a file `ready` that appears once a run has a schedule and a bound.
WATCHED = """
import pathlib, time
from shopproof.cli import main
from shopproof.compare.running import progress, supervisor
def update(board, news):
    if news.objective and news.lower_bound:
        pathlib.Path("ready").touch()
progress._Board.update = update
{}
main()
"""
SLOW_CHECKER = """
supervisor.check_source = lambda *_: (pathlib.Path("checking").touch(), time.sleep(600))
"""
PATIENT = """
import pathlib, sys, time
print('{"starts": [[0, 7, 10], [19, 23, 26], [29, 38, 40]]}', flush=True)
if sys.argv[1] != "0":
    time.sleep(0.2)
    pathlib.Path("ready").touch()
    time.sleep(600)
"""
PROGRAM = shlex.join([sys.executable, "-c", PATIENT, "{seed}"])


@contextlib.contextmanager
def started(folder, *arguments, command=SHOPPROOF):
    with psutil.Popen(
        [*command, *map(str, arguments), "--time-limit", "600", "--json"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: [signal.signal(each, signal.SIG_DFL) for each in (1, 2, 15)],
    ) as process:
        try:
            wait_until(lambda: (folder / "ready").exists() or process.poll() is not None, 300)
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def stop(process, how, whole_job):
    """The whole job gets it as from Slurm, at worst: the referee last, and twice."""
    family = process.children(recursive=True)
    for each in [*family, process, process] if whole_job else [process]:
        with contextlib.suppress(psutil.NoSuchProcess):
            each.send_signal(how)
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 128 + how, errors
    assert "Traceback" not in errors
    wait_until(lambda: all(map(has_ended, family)))
    return json.loads(output)


@pytest.mark.parametrize(
    ("instance", "how", "whole_job"),
    [("ta41", signal.SIGINT, False), ("tfs051", signal.SIGTERM, True)],
)
def test_certify_verifies_and_saves_what_it_has(tmp_path, instance, how, whole_job):
    command = [sys.executable, "-P", "-c", WATCHED.format("")]
    with started(tmp_path, "certify", instance, "--out", "c", command=command) as process:
        run = stop(process, how, whole_job)
    assert (run["outcome"], run["status"], run["evidence"]) == ("interrupted", "feasible", "proved")
    check = shopproof.verify(instance, tmp_path / "c")
    assert (check.lower_bound, check.upper_bound) == (run["lower_bound"], run["objective"])
    assert {path.name for path in tmp_path.iterdir()} == {"c", "ready"}


def test_a_second_signal_ends_at_once_and_leaves_the_unverified_certificate(tmp_path):
    command = [sys.executable, "-P", "-c", WATCHED.format(SLOW_CHECKER)]
    with started(tmp_path, "certify", "ta41", "--out", "c", command=command) as process:
        process.terminate()
        wait_until((tmp_path / "checking").exists)
        time.sleep(0.6)
        process.terminate()
        assert (process.communicate(timeout=60)[0], process.returncode) == ("", 143)
    assert not (tmp_path / "c").exists()
    assert shopproof.verify("ta41", tmp_path / "c.unverified").valid


@pytest.mark.parametrize(("how", "whole_job"), [(signal.SIGHUP, False), (signal.SIGTERM, True)])
def test_solve_saves_the_schedule_that_a_program_has_printed(tmp_path, how, whole_job):
    arguments = ["solve", "feng-example", "--command", PROGRAM, "--seed", 1, "--out", "s.json"]
    with started(tmp_path, *arguments) as process:
        run = stop(process, how, whole_job)
    assert (run["outcome"], run["objective"]) == ("interrupted", 49)
    assert shopproof.check("feng-example", tmp_path / "s.json").objective == 49


def test_a_study_keeps_its_finished_runs_and_records_no_crash(tmp_path):
    (tmp_path / "none.py").write_text("def solve(instance): pass")
    arguments = ["compare", "feng-example", "--solvers", "none.py:solve", "--command", PROGRAM]
    with started(tmp_path, *arguments, "--seeds", 2, "--jobs", 1, "--out", "study") as process:
        (verdict,) = stop(process, signal.SIGTERM, whole_job=True)["instances"]
    assert [run["outcome"] for run in verdict["runs"]] == ["finished"] * 3 + ["interrupted"]
    assert (tmp_path / "study" / "report.html").exists()
    assert shopproof.report(tmp_path / "study").missing == 1


def test_an_audit_blames_no_program_for_the_signal(tmp_path):
    with started(tmp_path, "audit", "--command", "sh -c 'touch ready; exec sleep 600'") as process:
        assert stop(process, signal.SIGTERM, whole_job=True)["failures"] == []


def test_the_api_leaves_the_handlers_alone():
    before = list(map(signal.getsignal, (1, 2, 15)))
    assert shopproof.solve("ft06", lambda instance: None).outcome == "finished"
    assert list(map(signal.getsignal, (1, 2, 15))) == before
