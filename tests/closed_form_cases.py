"""For each closed form, random settings with the values that an independent solver finds."""

from fractions import Fraction
from functools import partial
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.polynomial import chebyshev
from scipy.linalg import circulant, dft, toeplitz
from scipy.optimize import minimize_scalar

from frobenius.numeric.independent.least_squares import (
    dense_block_circulant,
    dense_nearest,
    dense_procrustes,
)
from frobenius.numeric.independent.min_norm import quadratic_program


class Case(NamedTuple):
    settings: dict
    expected: dict
    tolerance: float = 1e-8


def number(random):
    return Fraction(random.randint(-8, 8), random.choice([1, 2, 4]))


def matrix(random, rows, columns):
    """Real or complex, and of any rank."""
    unit = random.choice([0, 1j])

    def block(m, n):
        draws = [random.randint(-2, 2) + unit * random.randint(-2, 2) for _ in range(m * n)]
        return np.reshape(draws, (m, n))

    if random.randint(0, 2):
        return block(rows, columns)
    rank = random.randint(0, min(rows, columns))
    return block(rows, rank) @ block(rank, columns)


def column(values):
    return np.reshape(values, (-1, 1))


# Travaglia


def min_norm_solution(n, r, beta):
    """The first row and all eigenvalues, by the quadratic program."""
    half = float(beta) * quadratic_program(n, r)
    return np.fft.irfft(half), np.concatenate([half, half[-2:0:-1]])


def min_norm_settings(random, least, stride=2):
    n = least + stride * random.randint(0, 20)
    return {"n": n, "i": random.randint(0, n // 2), "beta": Fraction(random.randint(1, 9), 4)}


def entries(row, r):
    return {f"x{k}": row[k] for k in range(r + 1)}


def narrow_band(r, random):
    settings = min_norm_settings(random, 2 * r + 2)
    row, spectrum = min_norm_solution(settings["n"], r, settings["beta"])
    i = settings["i"]
    gap = {"gap": spectrum[i] - spectrum[i - 1]} if r == 2 else {}
    return Case(settings, entries(row, r) | {"eigenvalue": spectrum[i]} | gap)


def wide_band(least, stride, missing, random):
    settings = min_norm_settings(random, least, stride)
    n, i = settings["n"], settings["i"]
    row, spectrum = min_norm_solution(n, n // 2 - missing, settings["beta"])
    return Case(settings, {"entry": row[i], "eigenvalue": spectrum[i]})


def r3_structure(n, beta):
    """The entries, the spectrum, the zero eigenvalues, and the two roots of the cubic below 1."""
    row, spectrum = min_norm_solution(n, 3, beta)
    zeros = [j for j in range(1, n // 2) if spectrum[j] < 1e-10]
    a = np.cos(2 * np.pi * zeros[0] / n)
    roots = sorted(chebyshev.chebroots(row[:4] * [1, 2, 2, 2]).real)[:2]
    return row, spectrum, zeros, a, sum(roots) - a


def touching_cubic(s):
    """The cosine series of (1 − t)(t − s)², scaled to be 1 at t = −1."""
    series = chebyshev.chebfromroots([1, s, s])
    return series / chebyshev.chebval(-1, series)


def continuous_double_root():
    """With no grid the two roots must meet: a search for the place of least norm."""
    return minimize_scalar(
        lambda s: touching_cubic(s) ** 2 @ [2, 1, 1, 1],
        bounds=(-0.9, 0.9),
        options={"xatol": 1e-10},
    ).x


def r3(random):
    settings = min_norm_settings(random, 8)
    n = settings["n"]
    row, spectrum, zeros, a, b = r3_structure(n, settings["beta"])
    grid = np.cos(2 * np.pi * np.arange(n // 2 + 1) / n)
    j = np.sum(grid >= continuous_double_root()) - 1
    rule = {"j": j, "u": grid[j], "v": grid[j + 1], "first_zero": zeros[0], "last_zero": zeros[-1]}
    values = {"a": a, "b": b, **entries(row, 3), "eigenvalue": spectrum[settings["i"]]}
    return Case(settings, rule | values)


def r3_case(count, random):
    n, beta = 2 * random.randint(4, 30), random.randint(1, 3)
    while len((found := r3_structure(n, beta))[2]) != count:
        n += 2
    row, _, zeros, a, b = found
    roots = {"a": a, "b": b} if count == 2 else {"a": a}
    return Case({"n": n, "j": zeros[0], "beta": beta}, roots | entries(row, 3))


def r2_limit(random):
    """The entries are within the square of the grid's spacing of their limits."""
    n = 2 * random.randint(50, 100)
    row, _ = min_norm_solution(n, 2, 1)
    return Case({}, entries(row, 2) | {"mu": row[1] / (4 * row[2])}, (2 * np.pi / n) ** 2 / 3)


def r3_limit(random):
    beta = random.randint(1, 3)
    row = beta * touching_cubic(continuous_double_root()) / [1, 2, 2, 2]
    return Case({"beta": beta}, entries(row, 3), 1e-7)


def fejer(random):
    settings = min_norm_settings(random, 4)
    n, beta = settings["n"], float(settings["beta"])
    m = 2 * random.randint(1, n // 4)
    f = (-1.0) ** np.arange(n)
    factor = circulant(f * (np.arange(n) < m))
    X = factor @ factor.T
    X *= beta / (X @ f)[0]
    assert np.allclose(X.sum(axis=1), 0)
    return Case(settings | {"m": m}, {"entry": X[0, settings["i"]], "norm": norm(X)})


# Trench


def block_circulant(name, random):
    k = random.choice([2, 3, 4, 4, 6])
    alpha = random.choice([a for a in range(k) if name != "coprime" or gcd(a, k) == 1])
    q = gcd(alpha, k)
    p = k // q
    d1, d2, h = (random.randint(1, 2) for _ in range(3))
    U = [matrix(random, q * d2, h) for _ in range(p)]
    V = [matrix(random, d1, h) * (name != "gcd" or j % q == 0) for j in range(k)]
    K, G = ([matrix(random, d1, q * d2) for _ in range(p)] for _ in range(2))

    def wave(j, size):
        return np.kron(column(np.exp(2j * np.pi * j * np.arange(k) / k)), np.eye(size)) / k**0.5

    P = [wave(alpha * l, d1) for l in range(p)]
    Q = [np.hstack([wave(l + nu * p, d2) for nu in range(q)]) for l in range(p)]
    Z, W = sum(Q[l] @ U[l] for l in range(p)), sum(wave(j, d1) @ V[j] for j in range(k))

    def assembled(blocks):
        return sum(P[l] @ blocks[l] @ Q[l].conj().T for l in range(p))

    def blocks_of(C):
        return [P[l].conj().T @ C @ Q[l] for l in range(p)]

    def nearest_to(A):
        return dense_block_circulant(Z, W, k, alpha, near=A).matrix

    A = assembled(G)
    least, nearest = nearest_to(0 * A), nearest_to(A)
    expected = {
        "least_norm": blocks_of(least),
        "general": blocks_of(nearest_to(assembled(K))),
        "nearest": blocks_of(nearest),
        "residual": [P[l].conj().T @ (W - least @ Z) for l in range(p)],
        "norm": norm(least),
        "distance": norm(least @ Z - W),
        "near_distance": norm(nearest - A),
    }
    if name == "coprime":
        expected["generators"] = np.hsplit(least[:d1], k)
    return Case({"alpha": alpha, "U": U, "V": V, "K": K, "G": G}, expected)


# Noschese and Reichel


def banded(random, tridiagonal, least=2):
    """Settings, and the matrix T."""
    n = random.randint(least, 9)
    k = 1 if tridiagonal else random.randint(1, n // 2)
    sigma, tau = ([number(random) for _ in range(k)] for _ in range(2))
    delta = number(random)
    T = toeplitz(*(np.array([delta, *side, *[0] * n], float)[:n] for side in (sigma, tau)))
    if tridiagonal:
        sigma, tau = sigma[0], tau[0]
    return {"n": n, "sigma": sigma, "delta": delta, "tau": tau}, T


def without(settings, name):
    return {key: value for key, value in settings.items() if key != name}


def normal(tridiagonal, random):
    settings, T = banded(random, tridiagonal)
    offsets = np.subtract.outer(np.arange(len(T)), np.arange(len(T)))
    signs = np.where(offsets < 0, -1, 1)
    symmetric = dense_nearest(T, abs(offsets) + 1).matrix
    skew = signs * dense_nearest(signs * T, abs(offsets) + 1).matrix
    to_symmetric, to_skew = norm(symmetric - T), norm(skew - T)
    best = symmetric if to_symmetric <= to_skew + 1e-12 else skew
    assert np.allclose(best @ best.T, best.T @ best)

    def side(line):
        return line[1] if tridiagonal else column(line[1 : 1 + len(settings["tau"])])

    expected = {
        "criterion": (to_skew**2 - to_symmetric**2) / 2,
        "symmetric": side(symmetric[:, 0]),
        "skew": side(skew[:, 0]),
        "below": side(best[:, 0]),
        "above": side(best[0]),
        "symmetric_distance": to_symmetric,
        "skew_distance": to_skew,
        "distance": min(to_symmetric, to_skew),
    }
    return Case(without(settings, "delta"), expected)


def distance_to_all_psd(T):
    values, vectors = np.linalg.eigh((T + T.T) / 2)
    return norm(vectors * np.maximum(values, 0) @ vectors.T - T)


def bounds_of(T, tridiagonal):
    """The distances to two PSD matrices. The wide shift is that of an infinite Gershgorin row."""
    S, I = (T + T.T) / 2, np.eye(len(T))
    least = np.linalg.eigvalsh(S)[0] if tridiagonal else S[0, 0] - 2 * abs(S[0, 1:]).sum()
    shift = max(0, -least)
    assert np.linalg.eigvalsh(S + shift * I)[0] > -1e-12
    diagonal, shifted = norm(max(0, T[0, 0]) * I - T), norm(S + shift * I - T)
    return {
        "shift": shift,
        "shift_distance": norm(shift * I),
        "diagonal_bound": diagonal,
        "shifted_bound": shifted,
        "upper_bound": min(diagonal, shifted),
    }


def psd_bounds(tridiagonal, random):
    settings, T = banded(random, tridiagonal)
    return Case(settings, bounds_of(T, tridiagonal))


def psd_lower_bound(random):
    settings, T = banded(random, False)
    settings = without(settings, "delta") | {"mu": np.linalg.eigvalsh((T + T.T) / 2)}
    return Case(settings, {"lower_bound": distance_to_all_psd(T)})


def zero_diagonal(random):
    settings, T = banded(random, True, least=1)
    np.fill_diagonal(T, 0)
    S = (T + T.T) / 2
    expected = {
        "symmetric_lower_bound": distance_to_all_psd(S),
        "symmetric_upper_bound": norm(S),
        "shift_distance": bounds_of(T, True)["shift_distance"],
        "lower_bound": distance_to_all_psd(T),
        "upper_bound": norm(T),
    }
    return Case(without(settings, "delta"), expected)


def spectrum(random):
    settings, T = banded(random, True, least=1)
    i = random.randint(1, len(T))
    values = np.linalg.eigvals(T)
    # They lie on a line, across or up; either way the formula lists them downwards.
    descending = values[np.argsort(-values.real - values.imag)]
    symmetric = np.linalg.eigvalsh((T + T.T) / 2)[-i]
    expected = {"eigenvalue": descending[i - 1], "symmetric_eigenvalue": symmetric}
    return Case(settings | {"i": i}, expected)


def psd_tridiagonal(random):
    """A line search over the off-diagonal, with the best diagonal that keeps X semidefinite."""
    settings, T = banded(random, True)
    n = len(T)

    def candidate(e):
        off = e * (np.eye(n, k=1) + np.eye(n, k=-1))
        return off + max(T[0, 0], -np.linalg.eigvalsh(off)[0]) * np.eye(n)

    S = (T + T.T) / 2
    search = minimize_scalar(
        lambda e: norm(candidate(e) - S) ** 2, bracket=(-9, 9), method="golden", tol=1e-12
    )
    X, bound = candidate(search.x), bounds_of(T, True)["upper_bound"]
    distance = norm(X - T)
    expected = {"diagonal": X[0, 0], "off_diagonal": X[0, 1], "distance": distance}
    return Case(settings, expected | {"upper_bound": bound, "excess": bound - distance}, 1e-6)


# Salahub and Uhlmann; Eberle and Maciel


def labels_of(structure, rows, columns):
    """Generators from 1, in their documented order; 0 where the matrix is zero."""
    i, j = np.indices((rows, columns))
    return {
        "circulant": (j - i) % columns + 1,
        "toeplitz": j - i + rows,
        "hankel": i + j + 1,
        "upper-toeplitz": np.maximum(j - i + 1, 0),
        "lower-toeplitz": np.maximum(i - j + 1, 0),
        "symmetric-toeplitz": abs(i - j) + 1,
    }[structure]


def classes(labels):
    return [labels == c for c in range(1, labels.max() + 1)]


def nearest(structure, random):
    rows = random.randint(1, 4)
    columns = rows if structure == "circulant" else random.randint(1, 4)
    settings = {"M": (M := matrix(random, rows, columns))}
    if structure == "pattern":
        drawn = [1] + [random.randint(0, 4) for _ in range(M.size - 1)]
        labels = np.unique([0, *drawn], return_inverse=True)[1][1:].reshape(M.shape)
        settings["P"] = labels
    else:
        labels = labels_of(structure, rows, columns)
    X = dense_nearest(M, labels).matrix
    expected = {
        "sizes": column([c.sum() for c in classes(labels)]),
        "generators": column([X[c][0] for c in classes(labels)]),
        "variances": column([np.var(M[c]) for c in classes(labels)]),
        "distance": norm(X - M),
        "matrix": X,
    }
    return Case(settings, expected)


def nearest_by_dft(random):
    n = random.randint(1, 5)
    M = matrix(random, n, n)
    X, F = dense_nearest(M, "circulant").matrix, dft(n, "sqrtn").conj()
    eigenvalues = column(np.diag(F @ X @ F.conj().T))
    expected = {"eigenvalues": eigenvalues, "generators": column(X[0]), "distance": norm(X - M)}
    return Case({"M": M}, expected, 1e-6)


def procrustes(structure, random):
    m, n = random.randint(1, 4), random.randint(1, 3)
    w = n if structure == "symmetric-toeplitz" else random.randint(1, 3)
    A, B = matrix(random, m, n), matrix(random, m, w)
    labels = labels_of(structure, n, w)
    X = dense_procrustes(A, B, structure).matrix
    design = np.transpose([(A @ c).ravel() for c in classes(labels)])
    expected = {
        "AHA": A.conj().T @ A,
        "AHB": A.conj().T @ B,
        "gram": design.conj().T @ design,
        "right_side": design.conj().T @ column(B),
        "weights": np.diag([1 / c.sum() for c in classes(labels)]),
        "generators": column([X[c][0] for c in classes(labels)]),
        "matrix": X,
        "distance": norm(A @ X - B),
    }
    return Case({"A": A, "B": B}, expected)


CASES = {
    "min-norm-r1": partial(narrow_band, 1),
    "min-norm-r2": partial(narrow_band, 2),
    "min-norm-r2-limit": r2_limit,
    "min-norm-r3": r3,
    "min-norm-r3-one-zero": partial(r3_case, 1),
    "min-norm-r3-two-zeros": partial(r3_case, 2),
    "min-norm-r3-limit": r3_limit,
    "min-norm-almost-full-even": partial(wide_band, 4, 4, 1),
    "min-norm-almost-full-odd": partial(wide_band, 6, 4, 1),
    "min-norm-full": partial(wide_band, 4, 2, 0),
    "min-norm-fejer": fejer,
    "block-circulant": partial(block_circulant, "coprime"),
    "block-circulant-gcd": partial(block_circulant, "gcd"),
    "block-circulant-any-w": partial(block_circulant, "any-w"),
    "normal-toeplitz": partial(normal, False),
    "normal-tridiagonal": partial(normal, True),
    "psd-toeplitz-bounds": partial(psd_bounds, False),
    "psd-toeplitz-lower-bound": psd_lower_bound,
    "psd-tridiagonal": psd_tridiagonal,
    "psd-tridiagonal-bounds": partial(psd_bounds, True),
    "psd-tridiagonal-zero-diagonal": zero_diagonal,
    "tridiagonal-spectrum": spectrum,
    "nearest-circulant-dft": nearest_by_dft,
    **{f"nearest-{s}": partial(nearest, s) for s in ("pattern", "circulant", "toeplitz", "hankel")},
    **{
        f"procrustes-{kind}toeplitz": partial(procrustes, f"{kind}toeplitz")
        for kind in ("", "upper-", "lower-", "symmetric-")
    },
}


def as_array(value):
    """A number, a matrix or a list of matrices, from SymPy, mpmath or NumPy."""

    def nested(part):
        part = part.tolist() if hasattr(part, "tolist") else part
        return [nested(item) for item in part] if hasattr(part, "__len__") else complex(part)

    return np.array(nested(value))


def assert_agrees(values, case):
    """Every key is compared, so that none can be added without an oracle."""
    assert values.keys() == case.expected.keys()
    for key, expected in case.expected.items():
        found = as_array(values[key])
        assert found.shape == np.shape(expected), key
        np.testing.assert_allclose(found, expected, rtol=0, atol=case.tolerance, err_msg=key)
