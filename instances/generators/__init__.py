"""Random instances by kind, size and seed."""

import random
from typing import Any

from shopproof.core import InputError, Instance
from shopproof.instances.generators.brandimarte import Count, flexible_jobshop
from shopproof.instances.generators.sadeh import sadeh_jobshop
from shopproof.instances.generators.taillard import MODULUS, taillard_flowshop, taillard_jobshop

KINDS = ("jobshop", "flowshop", "flexible", "sadeh")


def generate(
    kind: str,
    jobs: int,
    machines: int,
    *,
    seed: int,
    machine_seed: int | None = None,
    spread: float | None = None,
    bottlenecks: int | None = None,
    operations: Count | None = None,
    options: Count | None = None,
) -> Instance:
    """With Taillard's seeds, `jobshop` and `flowshop` give his instances."""
    if kind not in KINDS:
        raise InputError(f"unknown kind {kind!r}: use one of {', '.join(KINDS)}")
    shape: dict[str, Any] = {"spread": spread, "bottlenecks": bottlenecks}
    shape = {key: value for key, value in shape.items() if value is not None}
    if (shape and kind != "sadeh") or (machine_seed is not None and kind != "jobshop"):
        raise InputError("only jobshop takes a machine seed, and only sadeh spread and bottlenecks")
    if kind != "flexible" and (operations, options) != (None, None):
        raise InputError("only flexible takes numbers of operations and options")
    name = f"{kind}-{jobs}x{machines}-{seed}"
    seed = seed or _scrambled(seed)  # Taillard's generator has no seed 0
    if kind == "sadeh":
        return sadeh_jobshop(jobs, machines, seed, name=name, **shape)
    if kind == "flexible":
        counts: dict[str, Any] = {"operations": operations, "options": options}
        return flexible_jobshop(jobs, machines, seed, name=name, **counts)
    if kind == "flowshop":
        return taillard_flowshop(jobs, machines, seed, name=name)
    return taillard_jobshop(jobs, machines, seed, machine_seed or _scrambled(seed), name=name)


def _scrambled(seed: int) -> int:
    """An unrelated seed. One seed for both would tie each route to its job's durations."""
    return 1 + int(random.Random(seed).random() * (MODULUS - 1))
