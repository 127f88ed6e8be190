"""The software and hardware behind a run."""

import contextlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeAlias

from shopproof.compare.running.machine import available_cores, total_memory

Environment: TypeAlias = dict[str, Any]

_PACKAGES = ("shopproof", "ortools", "mip", "cbcbox", "highsbox", "numba", "numpy")


@cache
def this_environment() -> Environment:
    """It names no host, user or path, since studies get published."""
    packages = {}
    for name in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    return {
        "processor": _processor(),
        "cores": available_cores(),
        "memory_gb": round(total_memory() / 2**30, 1),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "packages": packages,
    }


def _processor() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
