"""One job: a chain of operations, and the dates and weight that belong to it."""

import operator
from dataclasses import dataclass

from shopproof.core.errors import InputError


@dataclass(frozen=True)
class Job:
    """A chain of operations: the k-th runs on `machines[k]` for `durations[k]`.

    `deadline` is a hard limit on the job's end. `due` is soft: each unit of time past it costs
    `weight` under weighted tardiness, and a job without one is never tardy.
    """

    machines: tuple[int, ...]
    durations: tuple[int, ...]
    release: int = 0
    deadline: int | None = None
    due: int | None = None
    weight: int = 1
    name: str = ""

    def __post_init__(self) -> None:
        # NumPy integers would overflow silently and floats would bring tolerances.
        try:
            for key in ("machines", "durations"):
                object.__setattr__(self, key, tuple(map(operator.index, getattr(self, key))))
            for key in ("release", "deadline", "due", "weight"):
                value = getattr(self, key)
                if type(value) is not int and (value is not None or key in ("release", "weight")):
                    object.__setattr__(self, key, operator.index(value))
        except TypeError as error:
            raise InputError(f"a job's {key} must be given in whole numbers: {error}") from None

    def __len__(self) -> int:
        return len(self.durations)
