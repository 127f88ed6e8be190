"""A job with other times or other machine numbers, in all its options."""

from collections.abc import Callable
from dataclasses import replace

from shopproof.core import Job


def with_durations(job: Job, change: Callable[[int], int]) -> Job:
    return job.with_options([(m, change(d)) for m, d in options] for options in job.options)


def retimed(job: Job, change: Callable[[int], int]) -> Job:
    """The change must leave 0 as it is."""
    return replace(
        with_durations(job, change),
        release=change(job.release),
        deadline=job.deadline and change(job.deadline),
        due=job.due and change(job.due),
    )


def renumbered(job: Job, number: Callable[[int], int]) -> Job:
    return job.with_options([(number(m), d) for m, d in options] for options in job.options)
