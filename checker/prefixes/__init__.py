"""Flow-shop proofs: lemmas about partial orders, each resting on lemmas with one job fewer.

A state is a set of unplaced jobs and a row: the cost so far, when each stage is free after the
jobs placed first and, for makespan, how long those placed last need from each stage on. Its lemma
says that no completion beats the bound. docs/reference/certificates-flowshop.md proves each rule.
"""

from collections.abc import Iterable

import numpy as np

from shopproof.checker.prefixes import objectives
from shopproof.checker.prefixes.blocks import check_references, covers_exist, parse
from shopproof.checker.prefixes.lemmas import check_lemmas
from shopproof.checker.prefixes.state import NEVER, Lemmas, Shop, new_scratch
from shopproof.checker.rejection import Rejection
from shopproof.core import Instance
from shopproof.core.instance import MAX_OBJECTIVE
from shopproof.core.jit import Array, integers, precompile

MAX_LAYER_NUMBERS = 1 << 26


def prepare() -> None:
    shop, _ = _flatten(Instance.from_routes([[(0, 1)]]))
    lemmas, reasons = parse(shop, np.array([1, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0], np.int64))
    precompile(covers_exist, lemmas.counts, reasons, lemmas.counts)
    precompile(check_lemmas, shop, 0, lemmas, reasons, lemmas, integers(1), new_scratch(shop, 1))


def check(instance: Instance, bound: int | None, blocks: Iterable[Array]) -> set[int]:
    shop, by_deadline = _flatten(instance)
    target = MAX_OBJECTIVE + 1 if bound is None else bound
    below, starts = Lemmas(integers((0, 0)), integers(0), integers((0, 0))), integers(0)
    layer: list[Lemmas] = []
    size = stored = 0
    for block in blocks:
        lemmas, reasons = parse(shop, block)
        if layer and lemmas.jobs.shape[1] != size:
            if lemmas.jobs.shape[1] != size + 1:
                raise Rejection("each layer must have one unplaced job more than the one before")
            del below  # before its successor is copied together
            below = Lemmas(*map(np.concatenate, zip(*layer, strict=True)))
            starts, layer, stored = np.cumsum(below.counts) - below.counts, [], 0
        size = lemmas.jobs.shape[1]
        stored += 4096 + sum(part.size for part in lemmas)
        if stored > MAX_LAYER_NUMBERS:
            raise Rejection("a layer of the proof is larger than the format allows")
        check_references(lemmas, reasons, below)
        if not check_lemmas(shop, target, lemmas, reasons, below, starts, new_scratch(shop, size)):
            raise Rejection(f"a lemma about {size} unplaced jobs does not follow from its reasons")
        layer.append(Lemmas(*map(np.copy, lemmas)))
    if size != len(instance.jobs) or layer[0].rows[0].any():
        raise Rejection("the proof does not end with the state in which no job is placed")
    return {by_deadline[job] for job in np.flatnonzero(shop.used)}


def _flatten(instance: Instance) -> tuple[Shop, list[int]]:
    horizon = instance.horizon
    deadlines = [NEVER if job.deadline is None else job.deadline for job in instance.jobs]
    order = sorted(range(len(deadlines)), key=lambda j: (deadlines[j], instance.jobs[j].release))
    jobs = [instance.jobs[index] for index in order]
    weights, scale = objectives.weights_and_scale(instance, jobs)
    dues = [min(instance.objective.due(job) or 0, horizon) for job in jobs]
    duration = np.array([job.durations for job in jobs], np.int64)
    after = duration.sum(axis=1, keepdims=True) - duration.cumsum(axis=1)
    columns = np.array([[job.release for job in jobs], sorted(deadlines), dues, weights], np.int64)
    return Shop._make((duration, after, *columns, horizon, scale, integers(len(jobs)))), order
