"""Random numbers from a state that the caller owns, so that threads never share one.

Source: Steele, Lea and Flood (2014), for SplitMix64.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from blporder._kernel.arrays import Ints
from blporder._kernel.compiled import inline, kernel, step

Rng: TypeAlias = NDArray[np.uint64]

INCREMENT = np.uint64(0x9E3779B97F4A7C15)
FIRST_MIXER = np.uint64(0xBF58476D1CE4E5B9)
SECOND_MIXER = np.uint64(0x94D049BB133111EB)
SEED_MASK = 2**63 - 1
FIBONACCI_MIXER = 1327217885  # 2³¹ over the golden ratio


def derive_seed(seed: int, branch: int) -> int:
    """A seed of its own for each branch of a computation, the same on every machine."""
    mixed = (seed % SEED_MASK + (branch + 1) * int(INCREMENT)) * int(FIRST_MIXER)
    return (mixed ^ mixed >> 64) & SEED_MASK


@kernel
def new_rng(seed: int) -> Rng:
    rng = np.empty(1, np.uint64)
    rng[0] = seed
    return rng


@inline
def scramble(value: np.uint64) -> np.uint64:
    """A one-to-one hash of 64 bits."""
    bits = np.uint64(value) + INCREMENT
    bits = (bits ^ (bits >> np.uint64(30))) * FIRST_MIXER
    bits = (bits ^ (bits >> np.uint64(27))) * SECOND_MIXER
    return bits ^ (bits >> np.uint64(31))


@inline
def fibonacci_hash(value: int) -> int:
    """A cheaper hash, of 31 bits. Only its high bits are well mixed."""
    return (value & 0x7FFFFFFF) * FIBONACCI_MIXER & 0x7FFFFFFF


@inline
def below(rng: Rng, limit: int) -> int:
    """A random integer in ``range(limit)``, for a limit of at most 2**31."""
    rng[0] += INCREMENT
    return (np.int64(scramble(rng[0]) >> np.uint64(32)) * limit) >> 32  # type: ignore[return-value]


@step
def shuffle(order: Ints, run: int, rng: Rng) -> None:
    """Fill the array with its own indices, in a random order within each run of this length."""
    for first in range(0, len(order), max(run, 1)):
        for i in range(first, min(first + run, len(order))):
            j = first + below(rng, i - first + 1)
            order[i] = order[j]
            order[j] = i
