"""A worker process as the referee sees it: started, measured and killed with all its children."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import uuid

import psutil

from shopproof.compare.entrants.programs import SCRATCH, TAIL_BYTES, describe_exit
from shopproof.compare.running.channel import Channel

_LOG_LIMIT = 1 << 24
# The guard waits for the end of a pipe that only the referee holds, then kills its own process
# group. So a worker dies with the referee, even when that is killed and the worker is stuck.
_GUARD = ("/bin/sh", "-c", "read line; kill -s KILL 0")


class WorkerProcess:
    """Started afresh, never forked: the caller may hold an engine, or be a daemon process."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._killing = threading.Lock()
        self._scratch = os.path.join(tempfile.gettempdir(), f"shopproof-{uuid.uuid4().hex}")
        self.killed = False
        ours, theirs = socket.socketpair()
        self.channel = Channel(ours)
        # -P keeps the working folder, with its own models.py or random.py, off the import path.
        command = [sys.executable, "-P", "-u", "-X", "faulthandler", "-m"]
        with theirs:
            self._process = subprocess.Popen(
                [*command, "shopproof.compare.running.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                pass_fds=[theirs.fileno()],
                process_group=0,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, SCRATCH: self._scratch},
            )
        self._guard = subprocess.Popen(
            _GUARD,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=self._process.pid,
        )

    def alive(self) -> bool:
        return not self.killed and self._process.poll() is None

    def memory(self) -> int:
        """Bytes resident in the worker and its descendants."""
        total = 0
        with contextlib.suppress(psutil.Error):
            worker = psutil.Process(self._process.pid)
            total = worker.memory_info().rss
            for child in worker.children(recursive=True):
                total += child.memory_info().rss
        return total

    def clear_log(self, *, only_if_large: bool = False) -> None:
        if self._log.tell() > (_LOG_LIMIT if only_if_large else 0):
            self._log.seek(0)
            self._log.truncate()

    def last_words(self) -> str:
        """How the dead worker ended, the end of what it printed, and where it was."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self.kill()
        start = max(0, self._log.tell() - 10 * TAIL_BYTES)
        output = os.pread(self._log.fileno(), 10 * TAIL_BYTES, start)
        printed, _, dump = output.partition(b"Fatal Python error:")
        innermost = dump.partition(b"Current thread")[2].splitlines(keepends=True)[1:2]
        return describe_exit(self._process.returncode, b"".join([printed, *innermost]))

    def kill(self) -> None:
        """Any thread may call this. The guard keeps the group's number ours until then."""
        with self._killing:
            if not self.killed:
                self.killed = True
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()
                self._process.wait()
                self._guard.communicate()
                shutil.rmtree(self._scratch, ignore_errors=True)

    def close(self) -> None:
        self.kill()
        self.channel.close()
        self._log.close()
