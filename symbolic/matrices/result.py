"""What every solver returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from .entries import is_mpmath
from .structured_matrix import StructuredMatrix

_SHOWN_SIDE = 10

# Those of the rows and of the columns. Either may be None.
Labels = tuple[Any, Any]


class LazySequence(Sequence[Any]):
    """A sequence whose items are made when they are asked for."""

    def __init__(self, length: int, item: Callable[[int], Any]) -> None:
        self._indices, self._item = range(length), item

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._item(n) for n in self._indices[index]]
        return self._item(self._indices[index])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and self[:] == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self[:],)

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= _SHOWN_SIDE else f"<{len(self)} items>"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """A minimiser, and the least `distance` (a norm, not its square).

    Numbers are NumPy's in float64, mpmath's when certified to `digits` digits, and SymPy's when
    `exact`. An answer with symbols holds where no expression of `assumes_nonzero` vanishes.

    A problem adds its own fields in a subclass with the same `dataclass` options.
    """

    structured: StructuredMatrix
    distance: Any
    unique: bool = True
    directions: Sequence[StructuredMatrix] = ()
    digits: int | None = None
    exact: bool = False
    assumes_nonzero: tuple[Any, ...] = ()
    labels: Labels = (None, None)

    @cached_property
    def matrix(self) -> Any:
        """The minimiser: a StructuredMatrix, an mpmath matrix or a SymPy matrix."""
        return self._in_own_arithmetic(self.structured)

    @property
    def generators(self) -> Any:
        """The numbers that fix the minimiser: an array in float64, otherwise a list."""
        values = self.structured.generators
        return values.tolist() if self.exact or self.digits else values.copy()

    @property
    def free_directions(self) -> Sequence[Any]:
        """A basis of the matrices that can be added to `matrix` without changing `distance`."""
        directions = self.directions
        return LazySequence(len(directions), lambda n: self._in_own_arithmetic(directions[n]))

    def to_frame(self) -> Any:
        """The minimiser as a pandas data frame, with the labels of the data frames given."""
        import pandas

        return pandas.DataFrame(self.structured.toarray(), *self.labels)

    def details(self) -> dict[str, Any]:
        """The fields that this result's problem adds, by name."""
        common = {field.name for field in fields(Result)}
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in common}

    def _with_generators(self, generators: Any) -> Any:
        """Another matrix of the answer's structure, in the same form as `matrix`."""
        layout = self.structured.layout
        return self._in_own_arithmetic(StructuredMatrix(layout, layout.shape, generators))

    def _in_own_arithmetic(self, structured: StructuredMatrix) -> Any:
        if self.exact:
            import sympy

            return sympy.Matrix(structured.tolist())
        if self.digits:
            from .certified_matrix import CertifiedMatrix

            return CertifiedMatrix(structured.tolist())
        return structured

    def _text(self, value: Any) -> str:
        if is_mpmath(value):
            import mpmath

            return str(mpmath.nstr(value, self.digits or 15))
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
            more = ", …" if len(value) > _SHOWN_SIDE else ""
            return f"[{', '.join(map(self._text, value[:_SHOWN_SIDE]))}{more}]"
        if hasattr(value, "free_symbols"):
            from ..printing.code import has_long_sum

            if has_long_sum(value):
                return "<a long formula>"
        try:
            return str(value)
        except ValueError:  # Python prints no integer of more than 4,300 digits
            return f"about {value.evalf()}"

    def __repr__(self) -> str:
        rows, columns = self.structured.shape
        certified = f"certified to {self.digits} digits" if self.digits else "float64"
        shown = {"generators": self.structured.generators, "distance": self.distance}
        shown["unique"] = self.unique
        if len(self.directions):
            shown["free directions"] = len(self.directions)
        if self.assumes_nonzero:
            shown["assumes nonzero"] = self.assumes_nonzero
        title = f"{rows}×{columns} {self.structured.structure.name} matrix"
        lines = [f"  {key}: {self._text(value)}" for key, value in (shown | self.details()).items()]
        return "\n".join([f"{title}, {'exact' if self.exact else certified}", *lines])

    def _latex(self, value: Any) -> str:
        import sympy

        from ..printing.expressions import render

        if self.exact:
            return render(value, "latex")
        digits = min(self.digits or 6, 20)
        real, imag = (sympy.Float(x, digits) if x else 0 for x in (value.real, value.imag))
        return str(sympy.latex(real + imag * sympy.I))

    def _repr_latex_(self) -> str:
        rows, columns = self.structured.shape
        corner = self.structured[:_SHOWN_SIDE, :_SHOWN_SIDE]
        more = [r"\cdots"] if columns > _SHOWN_SIDE else []
        lines = [" & ".join([*map(self._latex, row), *more]) for row in corner]
        if rows > _SHOWN_SIDE:
            lines.append(" & ".join([r"\vdots"] * corner.shape[1]))
        body, equals = r" \\ ".join(lines), "=" if self.exact else r"\approx"
        note = "" if self.unique else r" \quad \text{(not unique)}"
        if self.assumes_nonzero:
            conditions = (rf"{self._latex(value)} \ne 0" for value in self.assumes_nonzero)
            note += r" \quad \text{if } " + r",\ ".join(conditions)
        return (
            rf"$\displaystyle X {equals} \begin{{bmatrix}} {body} \end{{bmatrix}}, \qquad "
            rf"\text{{distance}} {equals} {self._latex(self.distance)}{note}$"
        )
