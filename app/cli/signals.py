"""Ctrl-C, a batch system's SIGTERM and a lost terminal: the first stops, the second ends."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

# `uv run` and `timeout` pass on a signal that the whole group has already had.
_ECHO_SECONDS = 0.5
_STOPPING = b"\nStopping, and keeping what there is. A second signal ends at once.\n"


@dataclass
class _State:
    received: int | None = None
    since: float = 0.0
    held: bool = False
    terminals: list[int] = field(default_factory=list)


_state = _State()


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Each raises KeyboardInterrupt. One that is ignored, as under nohup, stays so."""
    global _state
    _state = _State(terminals=[stream for stream in (1, 2) if os.isatty(stream)])
    names = ("SIGINT", "SIGTERM", "SIGHUP")
    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                before[number] = signal.signal(number, _hear)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def hold_signals() -> None:
    """All that is left is to check, save and print, so a first signal only sets the exit status."""
    _state.held = True


def received_signal() -> int | None:
    return _state.received


def _hear(number: int, _: object) -> None:
    if _state.received is not None:
        if time.monotonic() - _state.since > _ECHO_SECONDS:
            os._exit(128 + number)
        return
    _state.received, _state.since = number, time.monotonic()
    for stream in _state.terminals:
        if not os.isatty(stream):  # it has hung up, and writing to it would fail
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    with contextlib.suppress(OSError):
        os.write(2, _STOPPING)
    if not _state.held:
        raise KeyboardInterrupt
