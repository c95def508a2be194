"""Claims about algorithms and limits, which are computations instead of statements."""

from importlib import import_module
from typing import NamedTuple


class Computed(NamedTuple):
    """Whether the claim `held`, and on which `instances`, such as "n = 6, r = 2".

    A computation that held is `checked`. One that did not is `undecided`, since only an exact
    counterexample refutes.
    """

    held: bool
    instances: tuple[str, ...]


def compute(name: str) -> Computed:
    """Call "module.function" of the catalogue."""
    module, _, function = name.rpartition(".")
    computed: Computed = getattr(import_module(f".catalogue.{module}", __package__), function)()
    return computed
