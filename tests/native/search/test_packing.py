import numpy as np
import pytest

from shopproof.checker import check_schedule
from shopproof.core import Instance
from shopproof.instances import load
from shopproof.native.kernels.rng import new_rng
from shopproof.native.kernels.shop import flatten, to_schedule
from shopproof.native.search.dispatch import packing
from shopproof.native.search.dispatch.rules import improving_schedules
from support.clause_proofs import random_shop


def packed(instance, target):
    shop = flatten(instance)
    search = packing.packed(shop, np.zeros_like(shop.release), target, new_rng(0))
    try:
        while True:
            next(search)
    except StopIteration as end:
        return (
            None
            if end.value is None
            else check_schedule(instance, to_schedule(instance, end.value))
        )


def full_shop(seed, machines, operations, horizon):
    """A timetable without a gap, cut into operations that each join a job that is free."""
    rng, pieces = np.random.default_rng(seed), []
    for machine in range(machines):
        cuts = [0, *sorted(rng.choice(np.arange(1, horizon), operations - 1, False)), horizon]
        pieces += [(int(a), int(b), machine) for a, b in zip(cuts, cuts[1:], strict=False)]
    jobs = []
    for start, end, machine in sorted(pieces):
        free = [job for job in jobs if job[0] <= start and job[1][-1][0] != machine]
        job = free[rng.integers(len(free))] if free else [0, []]
        jobs += [] if free else [job]
        job[0] = end
        job[1].append((machine, end - start))
    return Instance.from_routes([route for _, route in jobs])


@pytest.mark.parametrize("left_out", ["repair", "backtrack"])
def test_each_search_finds_planted_timetables_where_plain_dispatching_fails(left_out, monkeypatch):
    monkeypatch.setattr(packing, left_out, lambda *_: False)
    plain = []
    for seed in range(6):
        shop = flatten(instance := full_shop(seed, 60, 15, 100_000))
        plain.append((next(improving_schedules(shop, 0 * shop.release)) + shop.duration).max())
        assert packed(instance, 100_000).objective == 100_000
    assert max(plain) > 110_000


def test_backtracking_misses_no_timetable_without_a_gap(monkeypatch):
    monkeypatch.setattr(packing, "repair", lambda *_: False)
    for seed in range(200):
        instance = full_shop(seed, 4, 6, 30)
        assert packed(instance, 30).objective == 30
        assert packed(instance, 29) is None


def test_it_keeps_releases_and_gives_up_on_the_impossible(monkeypatch):
    monkeypatch.setattr(packing, "_FREE_STEPS", 50_000)
    monkeypatch.setattr(packing, "_STEPS_PER_OPERATION", 0)
    assert packed(load("ft06"), 54) is None
    found = [packed(random_shop(seed, 5, 4), 110) for seed in range(30)]
    assert 0 < found.count(None) < 15
    assert all(check.objective <= 110 for check in found if check is not None)
