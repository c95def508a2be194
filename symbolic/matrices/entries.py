"""Users' matrices as exact entries, whatever container and number type they come in.

An exact entry is an int, a Fraction, a GaussianRational, or a SymPy expression that is none of
these. A binary float means its exact binary value; the text "0.1" means 1/10.
"""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import USE_DIGITS, InputError, NoExactFormError

Array: TypeAlias = NDArray[Any]

MOST_DENSE_ENTRIES = 200_000_000
# A few bytes of sparse input can stand for any number of entries, and these cost far more.
_MOST_FILLED_ENTRIES = 50_000_000
_MOST_EXACT_ENTRIES = 10_000_000
_MOST_EXPONENT = 100_000
_REAL = r"(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,9})?)"
_NUMBER = re.compile(
    rf"(?P<real>[+-]?{_REAL}(?=[+-]|$))?(?:(?P<sign>[+-]?)(?:(?P<imag>{_REAL})\*?)?(?P<i>[ijIJ]))?"
)


@dataclass(frozen=True, slots=True)
class GaussianRational:
    """An exact complex number. Like int and Fraction, it has `.real` and `.imag`."""

    real: Fraction
    imag: Fraction

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.real) + sympy.Rational(self.imag) * sympy.I


@dataclass(frozen=True)
class SparseEntries:
    """A matrix by its stored entries, {(i, j): value}, with indices from 0."""

    shape: tuple[int, int]
    entries: Mapping[tuple[int, int], Any]


def is_rational(entry: Any) -> bool:
    """Whether an exact entry has rational real and imaginary parts."""
    return isinstance(entry, int | Fraction | GaussianRational)


def is_mpmath(value: Any) -> bool:
    """Whether `value` is one of mpmath's numbers."""
    return type(value).__module__.startswith("mpmath")


def is_sparse(data: Any) -> bool:
    """Whether `data` is SparseEntries or one of SciPy's sparse types."""
    return isinstance(data, SparseEntries) or hasattr(data, "tocoo")


def exact_entry(value: Any) -> Any:
    """One number, or its text, as an exact entry.

    >>> exact_entry("0.1"), exact_entry(0.5), exact_entry("2-1/3j").imag
    (Fraction(1, 10), Fraction(1, 2), Fraction(-1, 3))
    """
    if type(value) in (int, Fraction):
        return value
    if isinstance(value, str):
        return _from_text(value)
    if hasattr(value, "free_symbols"):
        return _from_sympy(value)
    if hasattr(value, "_mpf_"):
        return _from_binary(*value._mpf_)
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if hasattr(value, "denominator"):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite():
        _check_exponent(value.adjusted())
    if hasattr(value, "as_integer_ratio"):
        try:
            return Fraction(*map(int, value.as_integer_ratio()))
        except (ValueError, OverflowError):
            raise InputError(f"{value} is not a finite number (NaN or infinity)") from None
    if isinstance(value, GaussianRational | numbers.Complex):
        return _from_parts(exact_entry(value.real), exact_entry(value.imag))
    raise InputError(f"{value!r:.40} is not a number")


def _from_parts(real: int | Fraction, imag: int | Fraction) -> Any:
    return GaussianRational(Fraction(real), Fraction(imag)) if imag else real


def _check_exponent(exponent: float) -> None:
    if abs(exponent) > _MOST_EXPONENT:
        raise InputError(f"the decimal exponent is past the limit of {_MOST_EXPONENT:,}")


def _from_binary(sign: int, mantissa: int, exponent: int, bits: int) -> Fraction:
    if exponent and not mantissa:
        raise InputError("NaN or infinity is not a finite number")
    _check_exponent((exponent + bits) * 3 // 10)
    return Fraction(int(-mantissa if sign else mantissa)) * Fraction(2) ** int(exponent)


def _from_text(text: str) -> Any:
    bare = re.sub(r"\s*([+*/-])\s*", r"\1", " ".join(text.replace("−", "-").split()))
    if bare.startswith("(") and bare.endswith(")"):
        bare = bare[1:-1]
    match = _NUMBER.fullmatch(bare)
    if not bare or match is None:
        raise InputError(f"{text!r:.40} is not a number; formulas go in as SymPy expressions")
    imag = _from_decimal(match["sign"] + (match["imag"] or "1")) if match["i"] else 0
    return _from_parts(_from_decimal(match["real"] or "0"), imag)


def _from_decimal(text: str) -> Fraction:
    # Decimal reads any number of digits, where int stops at 4,300.
    top, _, bottom = text.partition("/")
    denominator = exact_entry(Decimal(bottom or 1))
    if not denominator:
        raise InputError(f"{text:.40} divides by zero")
    return Fraction(exact_entry(Decimal(top)), denominator)


def _from_sympy(value: Any) -> Any:
    import sympy

    if not isinstance(value, sympy.Expr) or value.is_Matrix or not value.is_commutative:
        raise InputError(f"{value!r:.40} is not a number")
    if value.is_Rational:
        return Fraction(int(value.p), int(value.q))
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise InputError(f"{value} is not a finite number (NaN or infinity)")
    floats = value.atoms(sympy.Float)
    value = value.xreplace({x: sympy.Rational(_from_binary(*x._mpf_)) for x in floats})
    real, rest = value.as_coeff_Add()
    imag, unit = rest.as_coeff_Mul()
    if rest == 0 or unit is sympy.I:
        return _from_parts(_from_sympy(real), _from_sympy(imag))
    return value


def place(name: str, i: int, j: int) -> str:
    """How messages name the entry (i, j)."""
    return f"{name}, row {i + 1}, column {j + 1}"


def convert_at(convert: Callable[[Any], Any], value: Any, name: str, i: int, j: int) -> Any:
    """`convert(value)`, with the entry's place put before any complaint."""
    try:
        return convert(value)
    except InputError as error:
        raise InputError(f"{place(name, i, j)}: {error}") from None


def convert_all(convert: Callable[[Any], Any], table: Array, name: str) -> Array:
    """`convert_at` on every entry of a table, as an object array."""
    converted = np.empty(table.shape, dtype=object)
    for i, row in enumerate(table.tolist()):
        for j, value in enumerate(row):
            converted[i, j] = convert_at(convert, value, name, i, j)
    return converted


def check_dense(shape: tuple[int, ...], name: str, most: int = MOST_DENSE_ENTRIES) -> None:
    """Refuse to allocate a dense matrix that memory is unlikely to hold."""
    if shape[0] * shape[1] > most:
        raise InputError(
            f"{name} is {shape[0]:,}×{shape[1]:,}, past the limit of "
            f"{most:,} entries for a dense matrix"
        )


def check_fillable(shape: tuple[int, ...], name: str) -> None:
    """The same for sparse input that a solver has to make dense."""
    check_dense((*shape, 1), name, _MOST_FILLED_ENTRIES)


def check_exact_count(count: int, what: str) -> None:
    """Refuse more exact or many-digit numbers than memory is likely to hold."""
    if count > _MOST_EXACT_ENTRIES:
        raise InputError(
            f"{count:,} {what} are past the limit of {_MOST_EXACT_ENTRIES:,} "
            "for exact and certified answers; use float64"
        )


def check_extent(shape: tuple[int, ...], name: str) -> None:
    """Refuse what is empty or has other than two axes."""
    if 0 in shape:
        raise InputError(f"{name} is empty")
    if len(shape) != 2:
        raise InputError(f"{name} must be a matrix, with rows and columns; its shape is {shape}")


def check_finite(matrix: Array, name: str) -> None:
    """Refuse NaN and infinity, naming the first place that holds one."""
    finite = np.isfinite(matrix)
    if not finite.all():
        i, j = divmod(int(finite.argmin()), matrix.shape[1])
        convert_at(exact_entry, matrix[i, j], name, i, j)


def as_table(data: Any, name: str, *, vector: bool = False) -> Array:
    """`data` as a 2-D array with its entries unconverted. With `vector`, 1-D data is a column."""
    if is_sparse(data):
        table = _from_sparse(data, name)
    elif hasattr(data, "rows") and hasattr(data, "tolist"):  # SymPy and mpmath
        table = _from_rows(data.tolist(), name)
    elif hasattr(data, "__array__"):
        table = np.asarray(data)
        if np.ma.is_masked(data):
            raise InputError(f"{name} has masked entries; fill them first")
    elif hasattr(data, "tolist"):
        table = _from_rows(data.tolist(), name)
    elif _is_row(data):
        table = _from_rows(list(data), name)
    else:
        raise InputError(f"{name} must be a matrix, not {type(data).__name__}")
    if vector and table.ndim == 1:
        table = table[:, None]
    check_extent(table.shape, name)
    if table.dtype.kind not in "biufcOUT":
        raise InputError(f"{name} must hold numbers, not {table.dtype}")
    return table


def _is_row(data: Any) -> bool:
    unordered_or_text = isinstance(data, str | bytes | Mapping | set | frozenset)
    return isinstance(data, Iterable) and not unordered_or_text and getattr(data, "ndim", 1) > 0


def _from_sparse(data: Any, name: str) -> Array:
    check_fillable(data.shape, name)
    if not isinstance(data, SparseEntries):
        return np.asarray(data.toarray())
    table = np.zeros(data.shape, dtype=object)
    for position, value in data.entries.items():
        table[position] = value
    return table


def _from_rows(rows: list[Any], name: str) -> Array:
    if not any(map(_is_row, rows)):
        return np.fromiter(rows, dtype=object, count=len(rows))
    rows = [list(row) if _is_row(row) else [row] for row in rows]
    width = len(rows[0])
    for i, row in enumerate(rows):
        if len(row) != width:
            raise InputError(
                f"{place(name, i, min(len(row), width))}: "
                f"the row has {len(row)} entries, but row 1 has {width}"
            )
    flat = (value for row in rows for value in row)
    return np.fromiter(flat, dtype=object, count=len(rows) * width).reshape(len(rows), width)


def exact_matrix(data: Any, name: str, *, vector: bool = False) -> Array:
    """A new 2-D object array of exact entries."""
    table = as_table(data, name, vector=vector)
    check_exact_count(table.size, f"entries of {name}")
    return convert_all(exact_entry, table, name)


def exact_sparse(data: Any, name: str) -> SparseEntries:
    """The nonzero exact entries of any matrix. Sparse input is never made dense."""
    if isinstance(data, SparseEntries):
        stored: Iterable[tuple[Any, Any]] = data.entries.items()
    elif is_sparse(data):
        check_extent(data.shape, name)
        data = data.tocoo(copy=True)
        data.sum_duplicates()
        stored = zip(zip(data.row.tolist(), data.col.tolist(), strict=True), data.data, strict=True)
    else:
        data = as_table(data, name)
        stored = np.ndenumerate(data)
    check_extent(data.shape, name)
    entries = (((i, j), convert_at(exact_entry, value, name, i, j)) for (i, j), value in stored)
    return SparseEntries(data.shape, {position: value for position, value in entries if value})


def constant_entry(value: Any) -> Any:
    """An exact entry that is free of symbols."""
    entry = exact_entry(value)
    if not is_rational(entry) and not entry.is_number:
        raise InputError(
            f"{entry} is not a number; symbols need exact arithmetic (--exact), "
            "and only least squares in a linear structure takes them"
        )
    return entry


def constant_matrix(data: Any, name: str) -> Array:
    """An `exact_matrix` that is free of symbols."""
    return convert_all(constant_entry, exact_matrix(data, name), name)


def rational_entry(value: Any) -> Any:
    """`exact_entry`, for solvers that take neither symbols nor irrational numbers."""
    entry = constant_entry(value)
    if not is_rational(entry):
        raise NoExactFormError(
            f"this problem has exact answers for rational entries only, and {entry} is not one; "
            + USE_DIGITS
        )
    return entry


def rational_parts(data: Any, name: str) -> tuple[Array, Array | None]:
    """Real and imaginary parts as object arrays of Fractions; None for those of a real matrix."""
    table = convert_all(rational_entry, exact_matrix(data, name), name)
    real = convert_all(lambda entry: Fraction(entry.real), table, name)
    imag = convert_all(lambda entry: Fraction(entry.imag), table, name)
    return real, imag if any(imag.flat) else None


def whole_number(value: Any, name: str, least: int | None = None) -> int:
    """An integer argument, checked."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or np.ndim(value):
        raise InputError(f"{name} must be a whole number, not {value!r:.40}")
    if least is not None and value < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)
