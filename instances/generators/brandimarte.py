"""Look-alikes of the flexible job shops of Brandimarte (1993)."""

import re

from shopproof.core import InputError, Instance
from shopproof.instances.generators.taillard import TaillardRandom
from shopproof.instances.reading.limits import check_size

Count = int | str | tuple[int, int]  # exact, or a range as "5-10" or (5, 10)

_DURATIONS = (1, 20)
_USUAL_OPTIONS = 3
_MAX_OPTIONS = 20_000_000


def flexible_jobshop(
    jobs: int,
    machines: int,
    seed: int,
    *,
    operations: Count | None = None,
    options: Count | None = None,
    name: str = "",
) -> Instance:
    """`operations` is per job and `options` per operation. Each option has its own duration."""
    check_size(jobs, machines, jobs)
    lengths = _range(machines if operations is None else operations, "operations")
    widths = _range((1, min(_USUAL_OPTIONS, machines)) if options is None else options, "options")
    check_size(jobs, machines, jobs * lengths[1])
    if widths[1] > machines:
        raise InputError(f"an operation cannot have {widths[1]} options on {machines} machines")
    if jobs * lengths[1] * widths[1] > _MAX_OPTIONS:
        raise InputError(f"the instance could have more than {_MAX_OPTIONS:,} options")
    random, pool = TaillardRandom(seed), list(range(machines))
    random.between(0, 0)  # from a small seed the first draw is always the lowest

    def operation() -> list[tuple[int, int]]:
        count = random.between(*widths)
        for place in range(count):
            other = random.between(place, machines - 1)
            pool[place], pool[other] = pool[other], pool[place]
        return [(machine, random.between(*_DURATIONS)) for machine in pool[:count]]

    routes = ([operation() for _ in range(random.between(*lengths))] for _ in range(jobs))
    return Instance.from_options(routes, machine_count=machines, name=name)


def _range(count: Count, what: str) -> tuple[int, int]:
    text = "-".join(map(str, count)) if isinstance(count, tuple | list) else str(count)
    found = re.fullmatch(r"([0-9]{1,9})(?:(?:-|\.\.)([0-9]{1,9}))?", text.strip())
    low, high = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
    if not 1 <= low <= high:
        raise InputError(f"{what} must be 1 or more, or a range such as 2-5, not {text!r:.40}")
    return low, high
