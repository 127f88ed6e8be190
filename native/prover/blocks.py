"""Turning the numbers of a proof into a block of a certificate."""

import zlib

import numpy as np

from shopproof.core.certificate import pack_block
from shopproof.core.jit import Array, kernel

# A number takes at most 9 bytes, so this many always fit in a block.
MAX_BLOCK_NUMBERS = 1 << 20


def pack_numbers(numbers: Array) -> bytes:
    """One block from at least one integer, each from 0 to 2**63 - 1."""
    # On tables of numbers, looking only for runs takes half the time for 7% more bytes.
    return pack_block(encode_numbers(numbers).tobytes(), zlib.Z_RLE)


def encode_numbers(numbers: Array) -> Array:
    encoded = np.empty(9 * len(numbers), np.uint8)
    return encoded[: _encode(np.ascontiguousarray(numbers, np.int64), encoded)]


@kernel
def _encode(numbers: Array, encoded: Array) -> int:
    size = 0
    for number in numbers:
        while number >= 128:
            encoded[size] = number & 127 | 128
            size += 1
            number >>= 7
        encoded[size] = number
        size += 1
    return size
