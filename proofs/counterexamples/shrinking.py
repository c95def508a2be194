"""Hypothesis makes the choices that build a point, and then makes them as small as it can."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from random import Random
from typing import Any

from hypothesis import Phase, Verbosity, find, settings, strategies
from hypothesis.errors import Flaky, NoSuchExample, Unsatisfiable
from hypothesis.internal.conjecture import providers

from .values import Choose


class _OutOfTime(BaseException):
    """Not an Exception, which Hypothesis would take for a failure to shrink."""


@contextmanager
def _without_source_constants() -> Iterator[None]:
    """Hypothesis mines loaded modules for numbers, and caches them in the current folder.

    That takes a second, leaves files behind, and makes the search depend on what was imported.
    """
    module: Any = providers
    miner = getattr(module, "_get_local_constants", None)
    if miner:
        module._get_local_constants = module.Constants
    try:
        yield
    finally:
        if miner:
            module._get_local_constants = miner
            module.CONSTANTS_CACHE.cache.clear()


def search_and_shrink(fails: Callable[[Choose], bool], examples: int, seconds: float) -> None:
    """Call `fails`, which keeps its own record, on ever simpler choices once it says True."""
    end = time.process_time() + seconds

    @strategies.composite
    def outcomes(draw: strategies.DrawFn) -> bool:
        if time.process_time() > end:
            raise _OutOfTime
        return fails(lambda count: draw(strategies.integers(0, count - 1)))

    rules = settings(
        settings.get_profile("default"),
        max_examples=examples,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        verbosity=Verbosity.quiet,
    )
    with (
        _without_source_constants(),
        warnings.catch_warnings(action="ignore"),
        suppress(NoSuchExample, Unsatisfiable, Flaky, _OutOfTime),
    ):
        find(outcomes(), bool, settings=rules, random=Random(0))
