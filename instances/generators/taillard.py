"""The generators of Taillard (1993), "Benchmarks for basic scheduling problems"."""

from shopproof.core import InputError, Instance, Job, Problem
from shopproof.instances.reading.limits import check_size

MULTIPLIER = 16807
MODULUS = 2**31 - 1


class TaillardRandom:
    """Lehmer's generator, as Taillard draws uniform integers from it."""

    def __init__(self, seed: int) -> None:
        if not 0 < seed < MODULUS:
            raise InputError(f"a seed must be from 1 to {MODULUS - 1}, not {seed}")
        self._state = seed

    def between(self, low: int, high: int) -> int:
        """The next integer from `low` to `high`, both included."""
        self._state = self._state * MULTIPLIER % MODULUS
        return low + self._state * (high - low + 1) // MODULUS


def taillard_jobshop(
    jobs: int, machines: int, time_seed: int, machine_seed: int, *, name: str = ""
) -> Instance:
    """A job shop with durations from 1 to 99, in which each job visits each machine once."""
    check_size(jobs, machines, jobs * machines)
    times, swaps = TaillardRandom(time_seed), TaillardRandom(machine_seed)
    built = []
    for _ in range(jobs):
        route = list(range(machines))
        for step in range(machines):
            other = swaps.between(step, machines - 1)
            route[step], route[other] = route[other], route[step]
        built.append(Job(tuple(route), tuple(times.between(1, 99) for _ in route)))
    return Instance(tuple(built), machines, name=name)


def taillard_flowshop(jobs: int, machines: int, time_seed: int, *, name: str = "") -> Instance:
    """A permutation flow shop with durations from 1 to 99, drawn machine by machine."""
    check_size(jobs, machines, jobs * machines)
    times, route = TaillardRandom(time_seed), tuple(range(machines))
    rows = [[times.between(1, 99) for _ in range(jobs)] for _ in route]
    built = tuple(Job(route, column) for column in zip(*rows, strict=True))
    return Instance(built, machines, Problem.FLOWSHOP, name=name)
