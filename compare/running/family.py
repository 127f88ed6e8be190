"""The processes below a keeper: which they are, and how much memory they hold together."""

import contextlib
import os
from collections.abc import Collection, Sequence

import psutil

_LISTS_CHILDREN = os.path.exists("/proc/thread-self/children")
# Python starts these once, on first use of multiprocessing, and they do nothing between runs.
_SERVICES = ("multiprocessing.resource_tracker", "multiprocessing.forkserver")


def descendants(pid: int, but: Collection[int] = ()) -> list[int]:
    """Without the processes in `but` and all below those."""
    found = [pid]
    for parent in found:
        found += [child for child in _children(parent) if child not in but]
    return found[1:]


def is_at_work(pid: int) -> bool:
    try:
        process = psutil.Process(pid)
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        if not any(name in word for word in process.cmdline() for name in _SERVICES):
            return True
        parent = process.parent()
        return parent is not None and parent.cmdline() == process.cmdline()  # forked by the server
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)


def memory(pids: Sequence[int], known: int) -> int:
    """Resident bytes, a shared page counted once; or any figure up to `known` if it is no more."""
    resident = {}
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(pid)
            resident[process] = process.memory_info().rss
    if len(resident) < 2 or sum(resident.values()) <= known:
        return sum(resident.values())  # walking the page tables is slow, and would change nothing
    # Shares grow when a process exits during the look, so a new peak must show twice.
    first = _proportional(resident)
    return first if first <= known else min(first, _proportional(resident))


def _proportional(resident: dict[psutil.Process, int]) -> int:
    """Where the system does not tell a process's share, only the largest such process counts."""
    shares, largest = 0, 0
    for process, size in resident.items():
        try:
            shares += process.memory_full_info().pss
        except psutil.NoSuchProcess:
            continue
        except (AttributeError, psutil.Error):
            largest = max(largest, size)
    return shares + largest


def _children(pid: int) -> list[int]:
    found: list[int] = []
    with contextlib.suppress(OSError, psutil.Error):
        if not _LISTS_CHILDREN:
            return [child.pid for child in psutil.Process(pid).children()]
        for thread in os.listdir(f"/proc/{pid}/task"):
            path = f"/proc/{pid}/task/{thread}/children"
            with contextlib.suppress(OSError), open(path, "rb", buffering=0) as file:
                found += map(int, file.read().split())
    return found
