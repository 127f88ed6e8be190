"""The ladder's plan, on rungs whose cost is known, and the workers' shares."""

import math

import pytest

from shopproof.native.prover.cases.attempt import Setting
from shopproof.native.prover.portfolio import ladder
from shopproof.native.prover.portfolio.shares import Activity, Outlook, shares_of

FIRST, SECONDS, TICK = 1000, 100.0, 0.01


class Rung:
    conflicts = 0

    def __init__(self, setting, name, limit, workers):
        self.limit, self.seconds, self.done = limit, 0.0, 0.0

    def lower_limit(self, limit):
        self.limit = min(self.limit, limit)

    def can_finish(self, seconds_left):
        return True


def climbed(cost, monkeypatch):
    """The highest limit that is refuted in the time."""
    monkeypatch.setattr(ladder, "Attempt", Rung)
    steps, best = ladder.Ladder(Setting(None, 0, {}, False), 1, (FIRST, FIRST), 0), None
    for tick in range(round(SECONDS / TICK)):
        left = SECONDS - tick * TICK
        rung = steps.current(2 * FIRST, left, left)
        rung.seconds += TICK
        rung.done += TICK / cost(rung.limit)
        if rung.done >= 1 and steps.finish(rung):
            assert best is None or rung.limit > best
            best = rung.limit
    return best


@pytest.mark.parametrize("doubling", [3, 7, 20])
def test_the_last_proof_takes_a_good_part_of_the_time(doubling, monkeypatch):
    def cost(limit):
        return 0.02 * 2 ** ((limit - FIRST) / doubling)

    assert cost(climbed(cost, monkeypatch)) > SECONDS / 3


def test_a_last_rung_that_is_far_too_hard_sinks_to_one_that_is_not(monkeypatch):
    def cost(limit):
        return 0.02 * 2 ** ((limit - FIRST) / 7)

    aim = climbed(cost, monkeypatch)
    wall = aim - 10
    reached = climbed(lambda limit: cost(limit) if limit <= wall else math.inf, monkeypatch)
    assert wall - 10 < reached <= wall


def test_local_search_gives_up_its_workers_only_to_a_ladder_that_can_use_them():
    def climbing(outlook=Outlook.HOPELESS, stuck=False, spare=True):
        return shares_of(0, 2, outlook, False, stuck, spare).get(Activity.CLIMB, 0)

    assert climbing() > 0.5
    assert climbing(stuck=True) == climbing(spare=False) == climbing(Outlook.POSSIBLE) == 0
