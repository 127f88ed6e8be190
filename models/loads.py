"""The work that each machine of a flexible shop may be given."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shopproof.core import Instance
from shopproof.models.formulation import Operation


class Load(NamedTuple):
    """head + the work that the machine gets + tail <= makespan, even if it gets none."""

    machine: int
    durations: dict[Operation, int]  # an option of length 0 occupies no machine, and is left out
    head: int  # none of these operations starts earlier
    tail: int  # each is followed by at least this much work of its job


def machine_loads(instance: Instance) -> Iterator[Load]:
    durations: dict[int, dict[Operation, int]] = defaultdict(dict)
    heads, tails = {}, {}
    for j, job in enumerate(instance.jobs):
        head, tail = job.release, sum(job.durations)
        for k, (options, least) in enumerate(zip(job.options, job.durations, strict=True)):
            heads[j, k], tails[j, k] = head, tail - least
            head, tail = head + least, tail - least
            for machine, duration in options:
                if duration:
                    durations[machine][j, k] = duration
    for machine, work in sorted(durations.items()):
        yield Load(machine, work, min(heads[o] for o in work), min(tails[o] for o in work))
