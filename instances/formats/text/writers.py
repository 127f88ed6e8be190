"""Writing the text layouts. What each can hold is decided in `writing`."""

from collections.abc import Iterable
from itertools import chain

from shopproof.core import Instance
from shopproof.instances.reading.decimals import unscaled_text


def standard(instance: Instance) -> str:
    rows = (
        " ".join(chain(*zip(map(str, job.machines), _times(instance, job.durations), strict=True)))
        for job in instance.jobs
    )
    return _with_header(instance, rows)


def taillard_jobshop(instance: Instance) -> str:
    times = (" ".join(_times(instance, job.durations)) for job in instance.jobs)
    routes = (" ".join(str(machine + 1) for machine in job.machines) for job in instance.jobs)
    rows = chain(["Times"], times, ["Machines"], routes)
    return "Nb of jobs, Nb of Machines\n" + _with_header(instance, rows)


def taillard_flowshop(instance: Instance) -> str:
    stages = zip(*(job.durations for job in instance.jobs), strict=True)
    rows = chain(["processing times :"], (" ".join(_times(instance, row)) for row in stages))
    return "number of jobs, number of machines :\n" + _with_header(instance, rows)


def flowshop_by_job(instance: Instance) -> str:
    rows = (" ".join(_times(instance, job.durations)) for job in instance.jobs)
    return _with_header(instance, rows)


def fjs(instance: Instance, first_machine: int = 1) -> str:
    """The header's third number is the mean number of options per operation."""
    rows, total = [], 0
    for job in instance.jobs:
        words = [str(len(job))]
        for options in job.options:
            times = _times(instance, [duration for _, duration in options])
            words.append(str(len(options)))
            words += [f"{m + first_machine} {t}" for (m, _), t in zip(options, times, strict=True)]
            total += len(options)
        rows.append(" ".join(words))
    return _with_header(instance, rows, f" {round(total / instance.operation_count, 2):g}")


def _times(instance: Instance, times: Iterable[int]) -> Iterable[str]:
    scale = instance.time_scale
    return map(str, times) if scale == 1 else (unscaled_text(time, scale) for time in times)


def _with_header(instance: Instance, rows: Iterable[str], more: str = "") -> str:
    return "\n".join([f"{len(instance.jobs)} {instance.machine_count}{more}", *rows, ""])
