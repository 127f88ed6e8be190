"""Seeded instances from the plain to the edges, using only what a solver declares."""

import random
from dataclasses import replace
from typing import NamedTuple

from shopproof.compare.judging.dispatch import quick_schedule
from shopproof.core import Feature, Instance, Job, Objective, Problem, Schedule, Support
from shopproof.core.schedule import job_ends

LARGER = "larger"
_LARGER_EVERY = 20
# The features that each kind of case needs.
_KINDS = {
    "plain": (),
    "one job": (),
    "one machine": (),
    "ties": (),
    "wide range": (),
    "zero lengths": (Feature.ZERO_LENGTHS,),
    "revisits": (Feature.REVISITS,),
    "ragged jobs": (Feature.RAGGED,),
    "large values": (Feature.LARGE_VALUES,),
    "releases": (Feature.RELEASES,),
    "tight deadlines": (Feature.DEADLINES,),
    "impossible deadlines": (Feature.DEADLINES,),
    "mixed": (),
}
_SIZES = ((2, 2), (2, 3), (3, 2), (3, 2), (4, 2), (2, 4), (3, 3), (3, 3), (4, 3), (3, 4))


class Case(NamedTuple):
    kind: str
    instance: Instance


def make_case(seed: int, index: int, support: Support) -> Case:
    """The kinds take turns. Every twentieth case is too large to need an optimum."""
    rng = random.Random(f"{seed} {index}")
    kinds = [kind for kind, needs in _KINDS.items() if support.features.issuperset(needs)]
    kinds += ["plain", "mixed"]
    larger, rest = divmod(index + 1, _LARGER_EVERY)
    kind = kinds[(index - larger) % len(kinds)] if rest else LARGER
    features = set(_KINDS.get(kind, ()))
    if kind in ("mixed", LARGER):
        chance = 0.5 if kind == "mixed" else 0.15
        features = {feature for feature in sorted(support.features) if rng.random() < chance}
    problems = sorted(support.problems)
    if kind in ("revisits", "ragged jobs") and Problem.JOBSHOP in problems:
        problems = [Problem.JOBSHOP]
    problem, objective = rng.choice(problems), rng.choice(sorted(support.objectives))
    instance = _instance(rng, kind, features, problem, objective)
    if kind == "zero lengths" and rng.random() < 0.7:
        instance = _with_hidden_zero(rng, instance)
    if Feature.DEADLINES in features:
        instance = _with_deadlines(rng, instance, impossible=kind == "impossible deadlines")
    return Case(kind, instance)


def _instance(
    rng: random.Random, kind: str, features: set[Feature], problem: Problem, objective: Objective
) -> Instance:
    job_count, machine_count = _size(rng, kind, problem)
    shortest, longest = _range(rng, kind, features)
    span = (shortest + longest) * (job_count + machine_count) // 2
    zero_chance = rng.choice([0.15, 0.4]) if Feature.ZERO_LENGTHS in features else 0

    def duration() -> int:
        if rng.random() < zero_chance:
            return 0
        if kind == "wide range" and rng.random() < 0.7:
            return rng.randint(1, 9)
        return rng.randint(shortest, longest)

    jobs = []
    for _ in range(job_count):
        machines = _route(rng, machine_count, features, problem)
        release = rng.randint(0, span // 2) if Feature.RELEASES in features else 0
        job = Job(machines, tuple(duration() for _ in machines), release)
        if "due" in objective.job_fields:
            due = release + sum(job.durations) + rng.randint(-span // 4, span // 4)
            job = replace(job, due=max(0, due), weight=rng.randint(1, 5))
        jobs.append(job)
    return Instance(tuple(jobs), machine_count, problem, objective)


def _size(rng: random.Random, kind: str, problem: Problem) -> tuple[int, int]:
    if kind == "one job":
        return 1, rng.randint(1, 5)
    if kind == "one machine":
        return rng.randint(2, 5), 1
    if kind == LARGER:
        return rng.randint(6, 8), rng.randint(4, 5)
    if kind == "zero lengths":
        return rng.choice([(2, 2), (2, 3), (2, 3), (2, 3), (2, 4), (3, 3)])
    jobs, machines = rng.choice(_SIZES)
    return jobs + (rng.randint(0, 2) if problem.is_permutation else 0), machines


def _range(rng: random.Random, kind: str, features: set[Feature]) -> tuple[int, int]:
    if Feature.LARGE_VALUES in features:
        # Past single precision; sums past 32 bits; values past 32 bits.
        return rng.choice([(10**7, 10**8), (5 * 10**8, 2 * 10**9), (10**9, 10**10)])
    if kind == "ties":
        return rng.choice([(1, 1), (5, 5), (1, 2)])
    if kind == "wide range":
        return 10**4, 10**6
    return 1, rng.choice([9, 9, 99, 99, 999])


def _route(
    rng: random.Random, machine_count: int, features: set[Feature], problem: Problem
) -> tuple[int, ...]:
    if problem.is_permutation:
        return tuple(range(machine_count))
    length = rng.randint(1, machine_count) if Feature.RAGGED in features else machine_count
    if Feature.REVISITS in features:
        return tuple(rng.choices(range(machine_count), k=length))
    return tuple(rng.sample(range(machine_count), length))


def _with_hidden_zero(rng: random.Random, instance: Instance) -> Instance:
    """A zero-length operation whose best time is in the middle of a long one on its machine."""
    first, second, *others = instance.jobs
    middle = len(first) // 2
    around = [0 if step == middle else rng.randint(5, 20) for step in range(len(first))]
    long = [sum(around) if machine == first.machines[middle] else 1 for machine in second.machines]
    jobs = [replace(first, durations=tuple(around)), replace(second, durations=tuple(long))]
    return replace(instance, jobs=(*jobs, *others))


def _with_deadlines(rng: random.Random, instance: Instance, impossible: bool) -> Instance:
    """Deadlines that one schedule meets exactly, or that a good schedule just misses."""
    if impossible:
        ends = job_ends(instance, quick_schedule(instance))
        ends = [max(ends)] * len(ends) if rng.random() < 0.5 else ends
        deadlines: list[int | None] = [max(0, end - 1) for end in ends]
    else:
        ends = job_ends(instance, _random_schedule(rng, instance))
        deadlines = [end if rng.random() < 0.7 else None for end in ends]
    pairs = zip(instance.jobs, deadlines, strict=True)
    return replace(instance, jobs=tuple(replace(job, deadline=limit) for job, limit in pairs))


def _random_schedule(rng: random.Random, instance: Instance) -> Schedule:
    indexes = range(len(instance.jobs))
    if instance.problem.is_permutation:
        return Schedule.from_permutation(instance, rng.sample(indexes, len(indexes)))
    sequence = [index for index in indexes for _ in instance.jobs[index].durations]
    rng.shuffle(sequence)
    return Schedule.from_sequence(instance, sequence)
