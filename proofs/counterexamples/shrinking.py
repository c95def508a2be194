"""A point is made by a run of choices. Lowering them, while it still fails, makes it simpler.

Hypothesis shrinks in this way too. But before its first example it reads the source of the loaded
modules, and caches their constants in the user's folder; no public setting stops that.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from .values import Choose


@dataclass
class Tape:
    """Passes on the choices of `source`, and keeps them."""

    source: Choose
    choices: list[int] = field(default_factory=list)

    def __call__(self, count: int) -> int:
        self.choices.append(self.source(count))
        return self.choices[-1]


def replaying(choices: Iterable[int | None], otherwise: Choose = lambda _: 0) -> Tape:
    """These choices. In their gaps and after them, by default the simplest."""
    rest = iter(choices)
    return Tape(
        lambda count: otherwise(count) if (x := next(rest, None)) is None else min(x, count - 1)
    )


def shrink(fails: Callable[[Tape], bool], choices: list[int], seconds: float) -> None:
    """Call `fails`, which keeps its own record, on ever lower choices."""
    end, tried = time.process_time() + seconds, {tuple(choices)}
    for width, ceiling in ((8, 0), (1, 0), (1, 1), (1, 2), (1, 0)):
        for start in range(0, len(choices), width):
            lowered = [
                min(x, ceiling) if start <= k < start + width else x for k, x in enumerate(choices)
            ]
            if time.process_time() > end:
                return
            if tuple(lowered) not in tried:
                tried.add(tuple(lowered))
                if fails(tape := replaying(lowered)):
                    choices = tape.choices
