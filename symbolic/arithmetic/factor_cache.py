"""A repair to SymPy 1.14, which cannot take the root of some products of two close numbers.

Its `factorint` hands composite factors to a cache of primes, which raises ValueError. That can
happen in any later product with such a root, so no guard round `sqrt` is enough.
"""

from collections.abc import Iterable

from sympy.ntheory.factor_ import factor_cache
from sympy.ntheory.primetest import isprime


def repair_factor_cache() -> None:
    """Let the cache pass over composite factors. This changes only calls that would have failed."""

    def add(n: int, factors: Iterable[int]) -> None:
        type(factor_cache).add(factor_cache, n, list(filter(isprime, factors)))

    factor_cache.add = add
