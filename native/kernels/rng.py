"""A random generator whose state kernels carry along, so that one seed gives one result."""

import numpy as np

from shopproof.core.jit import Array, inlined, routine


def new_rng(seed: int, stream: int = 0) -> Array:
    """The state of a xorshift64 generator; each stream of a seed is independent."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64) | np.uint64(1)


@inlined
def _next_bits(rng: Array) -> int:
    state = rng[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    rng[0] = state
    return int(state >> np.uint64(11))


@inlined
def random_unit(rng: Array) -> float:
    """Uniform in [0, 1)."""
    return _next_bits(rng) / (1 << 53)


@inlined
def random_below(rng: Array, limit: int) -> int:
    """Uniform in 0 to limit - 1."""
    return int(random_unit(rng) * limit)


@routine
def shuffle(rng: Array, values: Array, count: int) -> None:
    """Put the first `count` values in random order."""
    for last in range(count - 1, 0, -1):
        other = random_below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
