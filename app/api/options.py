"""The options that the verbs share. Those for reading an instance are `load`'s."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, Self

from shopproof.compare.text import printable
from shopproof.core import Budget


@dataclass(frozen=True, kw_only=True)
class Running:
    """`params` are a solver's. `memory_limit` is in MB per run. `progress` writes to stderr."""

    params: Mapping[str, Any] | None = None
    time_limit: float = 10.0
    workers: int = 1
    seed: int = 0
    memory_limit: int | None = None
    progress: bool = False

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """Removes its own from the options."""
        return cls(**{f.name: options.pop(f.name) for f in fields(cls) if f.name in options})

    @property
    def budget(self) -> Budget:
        return Budget(self.time_limit, self.workers, self.seed)

    def tell(self, message: str) -> None:
        tell_if(self.progress, message)


def tell_if(progress: bool, message: str) -> None:
    if progress:
        with suppress(BrokenPipeError):  # Ctrl-C also ends a `tee`
            print(printable(message), file=sys.stderr, flush=True)
