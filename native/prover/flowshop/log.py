"""Writing a layer as blocks of a certificate."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shopproof.native.prover.blocks import MAX_BLOCK_NUMBERS, pack_numbers
from shopproof.native.prover.flowshop.crew import Crew
from shopproof.native.prover.flowshop.layer import Layer, Reasons

_BLOCK_NUMBERS = MAX_BLOCK_NUMBERS // 4
_MAX_BLOCKS = 1000  # the checker counts each block towards the size of its layer


def pack_layer(layer: Layer, reasons: Reasons, crew: Crew) -> Iterator[bytes]:
    """Blocks of whole sets. Raises MemoryError if the format cannot hold the layer."""
    (sets, size), width = layer.jobs.shape, layer.rows.shape[1]
    per_set = 2 * size + 1 + reasons.shares[0].size
    numbers_before = layer.begin * (width + 1 + size) + np.arange(sets + 1) * per_set
    if numbers_before[-1] > _MAX_BLOCKS * _BLOCK_NUMBERS:
        raise MemoryError

    def pack(ends: tuple[int, int]) -> bytes:
        start, stop = ends
        first, last = layer.begin[start], layer.begin[stop]
        parts = (
            np.array([size, stop - start, last - first]),
            layer.jobs[start:stop],
            layer.begin[start + 1 : stop + 1] - layer.begin[start:stop],
            layer.rows[first:last],
            reasons.links[start:stop],
            reasons.shares[start:stop],
            reasons.backward[first:last],
            reasons.covers[first:last],
        )
        try:
            return pack_numbers(np.concatenate(parts, axis=None, dtype=np.int64))
        except ValueError as error:
            raise MemoryError from error

    cuts = numbers_before.searchsorted(np.arange(0, numbers_before[-1], _BLOCK_NUMBERS))
    blocks = list(pairwise(sorted({*cuts.tolist(), sets})))
    for begin in range(0, len(blocks), crew.size):
        yield from crew.each(pack, blocks[begin : begin + crew.size])
