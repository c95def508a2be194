"""A closed form as data, and the formula that users substitute into."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from ...errors import InputError
from ...printing.expressions import render, render_definitions
from .parameters import Parameter
from .substitution import substitute
from .tidying import tidy


class Derivation(NamedTuple):
    """Values by key, each of which may use the keys before it; conditions by their wording."""

    values: Mapping[str, Any]
    conditions: Mapping[str, Any]


@dataclass(frozen=True)
class ClosedForm:
    """An entry of the registry. Nothing is derived until `derive` is called."""

    name: str
    summary: str
    source: str
    parameters: tuple[Parameter, ...]
    derive: Callable[[], Derivation]


def positive(*sizes: Any) -> dict[str, Any]:
    """The conditions that each of `sizes` is at least 1."""
    return {f"{size} ≥ 1": sympy.Ge(size, 1, evaluate=False) for size in sizes}


def radical(square: Any) -> Any:
    """The square root of a sum of squares, left whole."""
    return sympy.Pow(square, sympy.S.Half, evaluate=False)


def nearest_names(name: str, names: Iterable[str]) -> list[str]:
    """The names that `name` may be a slip for, or a part of."""
    spelling = {known.lower(): known for known in names}
    close = get_close_matches(name.lower(), spelling, cutoff=0.5)
    longer = [known for known in spelling if len(name) > 2 and name.lower() in known]
    return [spelling[known] for known in dict.fromkeys(close + longer)]


@dataclass(frozen=True, repr=False)
class Formula:
    """A derived closed form, with values for some, all or none of its symbols."""

    _form: ClosedForm
    _settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self._form.name

    @property
    def summary(self) -> str:
        return self._form.summary

    @property
    def source(self) -> str:
        return self._form.source

    @property
    def symbols(self) -> dict[str, str]:
        """What each symbol stands for."""
        return {parameter.name: parameter.meaning for parameter in self._form.parameters}

    @property
    def conditions(self) -> list[str]:
        """What the symbols must satisfy."""
        return list(self._form.derive().conditions)

    @property
    def values(self) -> dict[str, Any]:
        """The exact SymPy values by key. While symbols are free, one may use the keys before it."""
        return {key: self.exact(key) for key in self.unsimplified}

    def exact(self, key: str) -> Any:
        """One of `values`, without the work of simplifying the others."""
        return tidy(self.unsimplified[key])

    def subs(self, settings: Mapping[Any, Any] | None = None, /, **named: Any) -> "Formula":
        """This formula with values for more symbols, which must meet its conditions.

        Numbers are taken exactly. Lists and matrices also set the symbols that are their sizes.

        >>> from frobenius import symbolic
        >>> symbolic.formula("min-norm-r2").subs(n=6).values["x2"]
        1/12
        """
        parameters = {parameter.name: parameter for parameter in self._form.parameters}
        merged = dict(self._settings)
        for symbol, value in {**(settings or {}), **named}.items():
            name = str(symbol)
            if name not in parameters:
                raise InputError(self._no_such_symbol(name))
            for implied, exact in parameters[name].read(value).items():
                if merged.setdefault(implied, exact) != exact:
                    raise InputError(_conflict(name, implied, exact, merged[implied]))
        for wording, condition in self._form.derive().conditions.items():
            self._require(wording, condition, merged)
        return replace(self, _settings=merged)

    def render(self, format: str = "text") -> str:
        """The values as text, latex, python, mathematica or octave."""
        return render_definitions(self.values, format, self.name)

    def _repr_latex_(self) -> str:
        return f"$${self.render('latex')}$$"

    def __repr__(self) -> str:
        return self.render()

    @cached_property
    def unsimplified(self) -> Mapping[str, Any]:
        """The values before SymPy simplifies them, from which digits are computed."""
        parameters = self._form.parameters
        known = {p.name: p.default for p in parameters if p.default is not None}
        known |= self._settings
        unset = {p.name: p for p in parameters if p.shape and p.name not in known}
        explicit = any(p.shape and p.name in known for p in parameters)
        if explicit and (needed := [name for name, p in unset.items() if not p.optional]):
            raise InputError(f"set {' and '.join(needed)} too")
        values = {}
        for key, term in self._form.derive().values.items():
            if explicit and _names(term) & unset.keys():
                continue
            values[key] = substitute(term, known, explicit=explicit)
            if explicit or not values[key].free_symbols:
                known[key] = values[key]
        return values

    def _no_such_symbol(self, name: str) -> str:
        close = nearest_names(name, self.symbols)
        guess = f"; did you mean {' or '.join(close)}?" if close else "."
        return f"{self.name} has no symbol {name!r}{guess} Its symbols: {', '.join(self.symbols)}"

    def _require(self, wording: str, condition: Any, settings: Mapping[str, Any]) -> None:
        names = _names(condition) & self.symbols.keys()
        if names <= settings.keys() and not substitute(condition, settings, explicit=True):
            numbers = [name for name in sorted(names) if isinstance(settings[name], sympy.Number)]
            given = " and ".join(f"{name} = {render(settings[name])}" for name in numbers)
            raise InputError(f"{self.name} requires that {wording}" + (given and f", but {given}"))


def _names(term: Any) -> set[str]:
    return {symbol.name for symbol in term.atoms(sympy.Symbol, sympy.MatrixSymbol)}


def _conflict(name: str, implied: str, new: Any, old: Any) -> str:
    if name == implied:
        return f"{name} is already {render(old)}, so it cannot be {render(new)}"
    return f"the size of {name} makes {implied} = {new}, but {implied} is already {old}"
