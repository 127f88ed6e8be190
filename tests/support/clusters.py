"""A real Dask scheduler and its workers, started here on loopback."""

import contextlib
import json
import os
import subprocess
import sys

import psutil

from support.commands import wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def stop(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        for each in [process, *process.children(recursive=True)]:
            each.kill()
    process.wait()


@contextlib.contextmanager
def running_cluster(tmp_path, workers=("one", "other")):
    """The scheduler's address and process, and how to add a worker. Each has its own folder."""
    with contextlib.ExitStack() as stack:

        def dask(name, *arguments):
            (tmp_path / name).mkdir()
            process = psutil.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=tmp_path / name,
                env=os.environ | {"RUN_LOG": str(tmp_path / "log"), "TMPDIR": str(tmp_path / name)},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(stop, process)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = dask("scheduler", "scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for name in workers:
            dask(name, "worker", address, "--nthreads", "1")
        yield address, scheduler, dask
