"""A real scheduler and workers, started here on loopback."""

import json
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import shopproof
from shopproof.compare.study import cluster as cluster_module
from support.clusters import running_cluster, stop
from support.commands import SHOPPROOF, has_ended, wait_until
from support.studies import SHUFFLED, logged_runs, saved_runs

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    with running_cluster(tmp_path) as started:
        yield started


def outcome(comparison):
    return [
        (verdict.status, verdict.upper_bound, run.solver, run.seed, run.status, run.schedule)
        for verdict in comparison.instances
        for run in verdict.runs
    ]


def test_losing_a_worker_changes_no_result_and_losing_the_scheduler_no_run(tmp_path, cluster):
    (address, scheduler, _), log, folder = cluster, tmp_path / "log", tmp_path / "study"
    study = {
        "instances": ["ft06", "feng001"],
        "solvers": [SHUFFLED, "cpsat"],
        "seeds": 12,
        "time_limit": 60,
    }
    slowly = {"params": {"shuffled.pause": 0.15}, "out": folder, "scheduler": address}
    with ThreadPoolExecutor(1) as background:
        remote = background.submit(shopproof.compare, **study, **slowly)
        wait_until(lambda: len({pid for _, pid in logged_runs(log)}) == 2 or remote.done())
        assert not remote.done(), remote.result()
        worker = psutil.Process(logged_runs(log)[-1][1])
        solvers = worker.children(recursive=True)
        worker.parent().kill()  # its nanny, which would start another
        worker.kill()
        assert not remote.done()
        assert outcome(remote.result(240)) == outcome(shopproof.compare(**study))
        wait_until(lambda: all(map(has_ended, solvers)))
        kept = saved_runs(folder)
        assert len(kept) == 48
        assert len(json.loads((folder / "study.json").read_text())["searches"]) == 2

        more = background.submit(shopproof.compare, **study | {"seeds": 500}, **slowly)
        wait_until(lambda: len(saved_runs(folder)) > 48)
        stop(scheduler)
        with pytest.raises(shopproof.InputError, match="connection to the scheduler is lost"):
            more.result(240)
    assert kept.items() < saved_runs(folder).items()


def test_runs_go_where_they_fit_and_end_with_their_client(tmp_path, cluster):
    (address, _, dask), log = cluster, tmp_path / "log"
    with pytest.raises(
        shopproof.InputError, match="needs 2 threads, but no worker has more than 1"
    ):
        shopproof.compare("ft06", SHUFFLED, workers=2, scheduler=address)
    assert not logged_runs(log)

    large = dask("large", "worker", address, "--nthreads", "2", "--no-nanny")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(3)
    shopproof.compare("ft06", SHUFFLED, workers=2, seeds=6, scheduler=address)
    assert [pid for _, pid in logged_runs(log)] == [large.pid] * 6

    command = [*SHOPPROOF, "compare", "ft06", "--solvers", SHUFFLED, "--param", "pause=600"]
    command += ["--time-limit", "600", "--workers", "2", "--seeds", "3", "--scheduler", address]
    for how in (signal.SIGTERM, signal.SIGKILL):
        log.unlink()
        with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
            wait_until(lambda: logged_runs(log))
            process.send_signal(how)
            output = process.communicate(timeout=60)[0]
        wait_until(lambda: not large.children())
        if how is signal.SIGTERM:
            runs = json.loads(output)["instances"][0]["runs"]
            assert (process.returncode, {run["outcome"] for run in runs}) == (143, {"interrupted"})


def test_an_absent_scheduler_is_an_input_error(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(shopproof.InputError, match="no Dask scheduler answers"):
            shopproof.compare("ft06", SHUFFLED, scheduler=address)
