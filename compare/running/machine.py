"""The cores and memory that this process may use, also inside a container or a batch job."""

import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

_ROOT = Path("/")


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        words = _read(group / "cpu.max").split() or [
            _read(group / name).strip() for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        ]
        if len(words) == 2 and all(map(str.isdecimal, words)) and int(words[1]):
            cores = min(cores, max(1, int(words[0]) // int(words[1])))
    return cores


def total_memory() -> int:
    limits = [psutil.virtual_memory().total]
    for group in _control_groups("memory"):
        words = [_read(group / name).strip() for name in ("memory.max", "memory.limit_in_bytes")]
        # Version 1 also tells the limit of the groups above a container's own.
        words += re.findall(r"hierarchical_memory_limit (\d+)", _read(group / "memory.stat"))
        limits += [int(word) for word in words if word.isdecimal()]
    return min(limits)


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of all above it, in version 1 and 2."""
    memberships = re.findall(r"^\d+:([^:]*):(.*)", _read(_ROOT / "proc/self/cgroup"), re.MULTILINE)
    for controllers, path in memberships:
        if controllers and controller not in controllers.split(","):
            continue
        own = PurePosixPath(path)
        for top, folder in _mounts(controller if controllers else None):
            visible = own.is_relative_to(top) and ".." not in own.parts
            below = own.relative_to(top) if visible else PurePosixPath()
            yield from (folder / each for each in (below, *below.parents))


def _mounts(controller: str | None) -> Iterator[tuple[str, Path]]:
    """Which group is mounted where: for a controller of version 1, or with None for version 2."""
    pattern = r"^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    mounts = re.findall(pattern, _read(_ROOT / "proc/self/mountinfo"), re.MULTILINE)
    for top, point, kind, options in mounts:
        if controller in options.split(",") if controller else kind == "cgroup2":
            yield _unescaped(top), _ROOT / _unescaped(point).lstrip("/")


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
