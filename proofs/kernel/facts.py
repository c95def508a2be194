"""The textbook facts that proofs may cite. They are written in `facts.toml`."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from ..language.parser import Scope
from ..language.statement import Statement, declare, parse_statement


@cache
def fact_table() -> dict[str, dict[str, Any]]:
    return tomllib.loads(files(__package__).joinpath("facts.toml").read_text(encoding="utf-8"))


@cache
def fact(name: str) -> Statement:
    entry = fact_table()[name]
    return parse_statement(declare(entry["var"], Scope()), entry.get("given", ()), entry["claim"])
