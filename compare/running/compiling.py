"""Hearing when Numba compiles, which it does only for kernels that are not in the cache."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any


@contextmanager
def on_compilation(tell: Callable[[], None]) -> Iterator[None]:
    from shopproof.core.jit import COMPILED

    if not COMPILED:
        yield
        return
    # Threads that begin with one of Numba's inner modules can lock each other out for good.
    event = import_module("numba").core.event

    class Listener(event.Listener):  # type: ignore[name-defined]
        def on_start(self, _: Any) -> None:
            tell()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
