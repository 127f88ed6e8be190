import numpy as np

from shopproof.core import Instance
from shopproof.instances import load
from shopproof.native.kernels.permutation import evaluate, flatten
from shopproof.native.search.beam.engine import BeamEngine
from shopproof.native.search.beam.levels import beam_search
from support.brute_force import optimum


def result(beam):
    try:
        while True:
            next(beam)
    except StopIteration as end:
        return end.value


def test_a_beam_that_drops_nothing_is_exact():
    rng = np.random.default_rng(0)
    for _ in range(60):
        times = rng.integers(0, 20, (rng.integers(1, 7), rng.integers(1, 5))).tolist()
        instance = Instance.from_routes([list(enumerate(row)) for row in times], problem="flowshop")
        shop, best = flatten(instance), optimum(instance)
        order = result(beam_search(shop.duration, 720, 10**4, 1e-3))
        assert sorted(order) == list(range(len(times))) and evaluate(shop, order)[0] == best
        assert result(beam_search(shop.duration, 720, best, 1e-3)) is None


def test_the_engine_reaches_a_published_optimum():
    engine = BeamEngine(flatten(load("tfs071")), 0, 1)
    for _ in range(1000):
        engine.step(0, 5770)
    assert engine.best[0] == evaluate(engine.shop, engine.best[1])[0] == 5770
