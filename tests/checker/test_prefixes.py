"""No flow-shop proof, however it was made or altered, is accepted for a bound that is false."""

import io
import os
import random
import subprocess
import sys
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np
import pytest

from shopproof.checker import check_certificate, prefixes
from shopproof.checker.reader import Reader
from shopproof.checker.rejection import Rejection
from shopproof.core import Budget, Context, Instance, Job, Objective, Problem
from shopproof.core.certificate import Proof, pack_block, write_certificate
from shopproof.instances import load
from shopproof.native.kernels.permutation import UNLIMITED, flatten
from shopproof.native.prover.flowshop.sweep import Sweep
from support.brute_force import optimum
from support.flowshops import FLOWSHOPS, random_flowshop
from support.tiny import tiny_instance

SAMPLES = Path(__file__).parents[1] / "samples"


def ranked(instance):
    """The instance with its jobs in the order in which proofs number them."""
    jobs = sorted(instance.jobs, key=lambda j: (j.deadline is None, j.deadline, j.release))
    return replace(instance, jobs=tuple(jobs))


def small_instance(seed):
    if seed % 3:
        return ranked(tiny_instance(seed, FLOWSHOPS, 5, 4))
    return random_flowshop(seed, 5, 4, list(Objective)[seed % 2])


def search(instance, width=10**4):
    """A bound and its packed proof. With no schedule to start from, the proof is a deep one."""
    sweep = Sweep(flatten(instance), Context(Budget()), width, diving=False)
    list(sweep.run())
    return None if sweep.target == UNLIMITED else sweep.target, sweep.blocks


def unpack(instance, packed):
    reader = Reader(io.BytesIO(write_certificate(instance, None, 0, Proof.PREFIXES, packed)))
    reader.header(10**4)
    return list(reader.blocks())


def accepts(instance, bound, blocks):
    try:
        prefixes.check(instance, bound, iter(blocks))
    except Rejection:
        return False
    return True


def block(jobs, rows, links=None, shares=(), backward=0, covers=None):
    """One set with its states."""
    none = [0] * len(jobs)
    parts = [len(jobs), 1, len(rows)], jobs, [len(rows)], rows, links or none, shares
    parts += [backward] * len(rows), covers or none * len(rows)
    return np.concatenate([np.array(part, np.int64).ravel() for part in parts])


def mutate(blocks, rng):
    blocks = [numbers.copy() for numbers in blocks]
    at = rng.randrange(len(blocks))
    match rng.randrange(10):
        case 0:
            del blocks[at]
        case 1:
            blocks.insert(rng.randrange(len(blocks)), blocks[at])
        case 2:
            rng.shuffle(blocks)
        case 3:
            blocks[at] = blocks[at][: rng.randrange(len(blocks[at]))]
        case _:
            for _ in range(rng.randint(1, 3)):
                index = rng.randrange(len(blocks[at]))
                old, other = int(blocks[at][index]), rng.choice(blocks[at])
                new = rng.choice([0, 1, old - 1, old + 1, 2 * old, other, 2**62, 2**63 - 1])
                blocks[at][index] = min(max(int(new), 0), 2**63 - 1)
    return blocks


def eased(instance, rng):
    """The instance with one job made easier in one way."""
    jobs = list(instance.jobs)
    index = rng.randrange(len(jobs))
    job = jobs[index]
    changes = {
        "durations": tuple(d - rng.randint(0, (d + 3) // 4) for d in job.durations),
        "release": job.release // 2,
        "deadline": job.deadline and rng.choice([None, job.deadline + 1]),
        "due": job.due and job.due + 1,
        "weight": job.weight // 2,
    }
    key = rng.choice(["durations", *changes])
    jobs[index] = replace(job, **{key: changes[key]})
    return replace(instance, jobs=tuple(jobs))


def test_sweeps_of_any_width_prove_true_bounds():
    for seed in range(500):
        instance = small_instance(seed)
        truth = optimum(instance)
        for width in (0, 2, 10**4):
            bound, packed = search(instance, width)
            assert accepts(instance, bound, unpack(instance, packed))
            assert truth is None or bound <= truth
        assert bound == truth


def test_no_mutation_proves_a_false_bound():
    for seed in range(300):
        instance, rng = small_instance(seed), random.Random(seed)
        truth = optimum(instance)
        if truth is not None:
            blocks = unpack(instance, search(instance)[1])
            assert not accepts(instance, truth + 1, blocks)
            assert not accepts(instance, None, blocks)
            for _ in range(40):
                assert not accepts(instance, truth + 1, mutate(blocks, rng))


def test_no_proof_carries_over_to_an_easier_instance():
    tried = 0
    for seed in range(400):
        instance, rng = small_instance(seed), random.Random(seed)
        bound, packed = search(instance)
        for easier in (eased(instance, rng) for _ in range(4)):
            truth = optimum(easier)
            if truth is not None and (bound is None or truth < bound):
                tried += 1
                refitted = write_certificate(easier, None, truth + 1, Proof.PREFIXES, packed)
                assert not check_certificate(easier, refitted).valid
    assert tried > 300


def test_no_choice_of_shares_proves_a_false_bound():
    for seed in range(300):
        instance = replace(small_instance(seed), objective=Objective.WEIGHTED_TARDINESS)
        truth, rng = optimum(instance), np.random.default_rng(seed)
        jobs, stages = len(instance.jobs), instance.machine_count
        for _ in range(0 if truth is None else 10):
            shares = rng.multinomial(100, rng.dirichlet([0.3] * (stages + 1)), jobs)[:, :stages]
            root = block(range(jobs), [[0] * (1 + stages)], shares=shares)
            assert not accepts(instance, truth + 1, [root])


def two_jobs(objective="weighted-tardiness", **second):
    """On one machine. Without changes the optimal tardiness is 2 + 5 and the makespan 5."""
    jobs = Job((0,), (2,), due=0), replace(Job((0,), (3,), due=0), **second)
    return Instance(jobs, problem="flowshop", objective=objective)


def covered_by(row, shares=(0, 0), cover=1, job=1):
    """A proof in which this state covers the child that has job 0 first, with the row (2, 2)."""
    below = block([job], [row], shares=[0])
    return [below, block([0, 1], [[0, 0]], [1, 0], shares, covers=[cover, 0])]


def test_a_cover_may_trade_cost_against_delay():
    assert accepts(two_jobs(), 5, covered_by([2, 2]))
    assert accepts(two_jobs(), 5, covered_by([0, 4]))
    assert not accepts(two_jobs(), 5, covered_by([1, 4]))
    assert not accepts(two_jobs(), 5, covered_by([3, 0]))


def test_a_cover_may_not_be_later_when_a_deadline_remains():
    jobs = Job((0,), (2,), deadline=2), Job((0,), (3,), deadline=5)
    feasible = Instance(jobs, problem="flowshop", objective="weighted-tardiness")
    # Job 1 misses its deadline from time 3 on, and job 0 does so after job 1.
    late = [block([job], [[0, 3]], shares=[0]) for job in (1, 0)]
    root = block([0, 1], [[0, 0]], [1, 2], [0, 0], covers=[1, 1])
    assert not accepts(feasible, None, [*late, root])
    tighter = replace(feasible, jobs=(jobs[0], replace(jobs[1], deadline=4)))
    assert accepts(tighter, None, [block([0, 1], [[0, 0]], shares=[0, 0])])


@pytest.mark.parametrize(
    "blocks",
    [
        covered_by([2, 2], job=0),
        [covered_by([2, 2])[0], *covered_by([2, 2], cover=2, job=0)],
        [covered_by([2, 2])[0], block([0, 1], [[0, 0]], shares=[0, 0], covers=[1, 0])],
        covered_by([2, 2], shares=(101, 0)),
        covered_by([2, 2])[:1],
        covered_by([2, 2])[::-1],
        [block([0, 1], [[0, 0]], [1, 1], [0, 0], covers=[1, 1])] * 2,
        [block([0, 1], [[9, 0]], shares=[0, 0])],
        [block([1, 1], [[0, 0]], shares=[0, 0])],
        [block([0, 1], [[0, 0]], shares=[0, 0], backward=1)],
        [block([0, 1], [[0, 0], [0, 6]], shares=[0, 0])],
        [],
        [np.array([1, 1])],
        [block([0, 1], [[0, 0]], [1, 0], [0, 0])],
    ],
    ids=[
        "another set",
        "a state of the next set",
        "a cover without a link",
        "too many shares",
        "no root",
        "root first",
        "circular",
        "root with a cost",
        "a job twice",
        "backward under tardiness",
        "past the horizon",
        "empty",
        "no sizes",
        "a link with no layer below",
    ],
)
def test_a_malformed_proof_is_rejected_even_for_a_true_bound(blocks):
    assert accepts(two_jobs(), 1, covered_by([2, 2]))
    assert not accepts(two_jobs(), 1, blocks)


def test_a_cover_must_exist_even_where_no_rule_needs_it():
    late = two_jobs(deadline=1)
    assert accepts(late, None, [block([0, 1], [[0, 0]], shares=[0, 0])])
    assert not accepts(late, None, [block([0, 1], [[0, 0]], shares=[0, 0], covers=[0, 1])])


def test_a_makespan_counts_the_releases_of_jobs_placed_last_once():
    instance = Instance((Job((0,), (1,), release=2),) * 2, problem="flowshop")
    below = [block([job], [[3, 0, 1]], backward=1) for job in (1, 0)]
    proof = [*below, block([0, 1], [[0, 0, 0]], [1, 2], backward=1, covers=[1, 1])]
    assert accepts(instance, 4, proof)
    assert not accepts(instance, 5, proof)


def test_a_makespan_proof_lets_any_of_the_urgent_jobs_go_last():
    def shop(last_duration):
        jobs = Job((0, 1), (3, last_duration), deadline=6), Job((0, 1), (3, 3), deadline=6)
        return Instance(jobs, problem="flowshop")

    root = [block([0, 1], [[0] * 5])]
    assert accepts(shop(1), None, root)
    assert not accepts(shop(0), None, root)


def test_a_job_shop_is_refused():
    root = [pack_block(bytes(block([0, 1], [[0, 0, 0]]).tolist()))]
    for problem in Problem:
        shop = replace(two_jobs("makespan"), problem=problem)
        result = check_certificate(shop, write_certificate(shop, None, 5, Proof.PREFIXES, root))
        assert result.valid == (problem is Problem.FLOWSHOP)


def test_an_endless_layer_is_rejected(monkeypatch):
    monkeypatch.setattr(prefixes, "MAX_LAYER_NUMBERS", 10**5)
    with pytest.raises(Rejection, match="larger than the format allows"):
        prefixes.check(two_jobs("makespan"), 1, repeat(block([0], [[0, 0, 0]])))


@pytest.mark.parametrize("objective", ["makespan", "weighted-tardiness"])
def test_the_stored_samples_verify_with_and_without_numba(objective):
    paths = SAMPLES / "flowshop.txt", SAMPLES / f"certificate-v1-flowshop-{objective}.cert"
    instance = load(paths[0], problem="flowshop", objective=objective)
    checked = check_certificate(instance, paths[1].read_bytes())
    value = optimum(instance)
    assert checked.lower_bound == checked.upper_bound == value
    script = """
import sys
from shopproof.checker import check_certificate
from shopproof.instances import load
instance = load(sys.argv[1], problem="flowshop", objective=sys.argv[3])
print(check_certificate(instance, open(sys.argv[2], "rb")).lower_bound, "numba" in sys.modules)
"""
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", script, *paths, objective]
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert subprocess.check_output(command, env=plain, text=True).split() == [str(value), "False"]
