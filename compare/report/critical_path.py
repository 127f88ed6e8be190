"""The chain of back-to-back operations that decides a schedule's value."""

from shopproof.core import Instance, Schedule
from shopproof.core.schedule import job_ends


def critical_path(instance: Instance, schedule: Schedule) -> set[tuple[int, int]]:
    """The (job, operation) pairs that lead without a pause to the last or costliest job's end.

    The schedule must be valid. The chain stops at an operation that could have started sooner.
    """
    jobs, starts = instance.jobs, schedule.starts
    ending_at = {
        (job.machines[step], start + job.durations[step]): (index, step)
        for index, job in enumerate(jobs)
        for step, start in enumerate(starts[index])
        if job.durations[step]
    }
    path = set()
    last = _deciding_job(instance, schedule)
    operation = None if last is None else (last, len(jobs[last]) - 1)
    while operation:
        path.add(operation)
        index, step = operation
        job, start = jobs[index], starts[index][step]
        if step and starts[index][step - 1] + job.durations[step - 1] == start:
            operation = index, step - 1
        else:
            operation = ending_at.get((job.machines[step], start))
    return path


def _deciding_job(instance: Instance, schedule: Schedule) -> int | None:
    costs = list(map(instance.objective.cost, instance.jobs, job_ends(instance, schedule)))
    return costs.index(max(costs)) if max(costs) > 0 else None
