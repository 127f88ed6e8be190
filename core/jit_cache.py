"""A disk cache for kernels, keyed by all that decides their machine code.

That is the source of their module and all that it imports, Numba's settings, the processor and the
versions. Numba's own cache misses its settings and an edit to a callee in another file, and is lost
on every reinstall.
"""

import contextlib
import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.core import config
from numba.core.caching import CompileResultCacheImpl, FunctionCache, _CacheLocator
from numba.core.codegen import get_host_cpu_features

from shopproof.core.cache import cache_folder

_IMPORT = re.compile(r"^from (shopproof[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source(module: str) -> str:
    return Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")


@cache
def _source_digest(module: str) -> str:
    reached = [module]
    for current in reached:
        for package, names in _IMPORT.findall(_source(current)):
            for name in (package, *(f"{package}.{word}" for word in re.findall(r"\w+", names))):
                # Of core, only the compiler options reach compiled code.
                relevant = not name.startswith("shopproof.core") or name == "shopproof.core.jit"
                if relevant and name in sys.modules and name not in reached:
                    reached.append(name)
    return _digest("".join(map(_source, reached)))


@cache
def _platform() -> tuple[str, ...]:
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), get_host_cpu_features()
    return *processor, sys.version, numba.__version__, llvmlite.__version__, np.__version__


def _settings() -> str:
    """Numba's settings as it would compile now, from the environment or from its file."""
    config.reload_config()
    # Thread counts follow the cores that a process may use, and no kernel is parallel.
    names = (name for name in dir(config) if name.isupper() and "NUM_THREADS" not in name)
    return repr([(name, getattr(config, name)) for name in names])


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class _Locator(_CacheLocator):
    def __init__(self, function: Callable[..., Any], path: str) -> None:
        self._module = function.__module__
        self._digest = _digest(f"{_source_digest(self._module)}{_platform()}{_settings()}")
        self._py_file = path

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> "_Locator":
        return cls(function, path)

    def get_cache_path(self) -> str:
        return str(cache_folder() / "kernels" / f"{self._module}-{self._digest}")

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return "0"


class _Storage(CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any]) -> None:
        # Not Numba's constructor, which lets NUMBA_CACHE_LOCATOR_CLASSES replace the locator.
        self._lineno = function.__code__.co_firstlineno
        self._locator = _Locator.from_function(function, function.__code__.co_filename)
        self._filename_base = self.get_filename_base(function.__qualname__, "")


class KernelCache(FunctionCache):
    """A damaged or unwritable cache costs a compilation and nothing else."""

    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # A program can change the settings later, and the folder is then not theirs.
        self._keyed_settings = _settings()

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        if _settings() != self._keyed_settings:
            return None
        try:
            return super().load_overload(signature, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        if _settings() == self._keyed_settings:
            with contextlib.suppress(OSError):
                super().save_overload(signature, data)
