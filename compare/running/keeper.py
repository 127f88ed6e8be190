"""The parent of a worker. When the worker or the referee ends, it kills all that the worker began.

Its arguments are the worker's scratch folder, the descriptor of its channel, and its command. It
ends the worker when standard input, which only the referee holds, speaks or closes, and prints the
worker's exit status. It is run as a file and imports little, as every worker waits for it.
"""

import contextlib
import os
import signal
import sys
import threading
import time

_SET_PARENT_DEATH_SIGNAL, _SET_CHILD_SUBREAPER = 1, 36
_KILLING_SECONDS = 3.0


def die_with_keeper() -> None:
    """For the worker, in case the keeper itself is killed."""
    _prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def _prctl(option: int, value: int) -> bool:
    if sys.platform != "linux":
        return False
    try:
        import ctypes

        return ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0))) == 0
    except (ImportError, OSError):
        return False


def _end_on_request(worker: int, adopts: bool) -> None:
    os.read(0, 1)
    if not adopts:
        _kill_descendants()  # while their parents still show whose they are
    with contextlib.suppress(ProcessLookupError):
        os.kill(worker, signal.SIGKILL)


def _kill_descendants() -> None:
    import psutil

    # The worker comes last, as its end also ends the keeper.
    for process in reversed(psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            process.kill()


def _has_living_children() -> bool:
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True


def _keep(scratch: str, channel: str, *command: str) -> None:
    # Orphans become this process's children, whatever group or session they have moved to.
    adopts = _prctl(_SET_CHILD_SUBREAPER, 1)
    streams = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0), (os.POSIX_SPAWN_DUP2, 2, 1)]
    worker = os.posix_spawn(command[0], command, os.environ, file_actions=streams, setsigmask=())
    os.close(int(channel))
    threading.Thread(target=_end_on_request, args=(worker, adopts), daemon=True).start()
    while (ended := os.wait())[0] != worker:
        pass
    deadline = time.monotonic() + _KILLING_SECONDS
    while _has_living_children() and time.monotonic() < deadline:
        _kill_descendants()
        time.sleep(0.005)
    if os.path.exists(scratch):
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)
    with contextlib.suppress(BrokenPipeError):
        os.write(1, b"%d" % os.waitstatus_to_exitcode(ended[1]))


def main() -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # ignored, it would hide the worker's status
    try:
        _keep(*sys.argv[1:])
    except Exception as error:
        print(repr(error), file=sys.stderr, flush=True)
    os.killpg(os.getpid(), signal.SIGKILL)  # the group that it leads


if __name__ == "__main__":
    main()
