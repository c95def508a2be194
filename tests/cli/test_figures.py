"""The numbers in `frobenius figures`, against the papers and dense computations, and its files."""

from functools import partial

import numpy as np
import pytest
from scipy.linalg import circulant, toeplitz
from scipy.optimize import minimize_scalar

from frobenius.cli.paper_figures import FIGURES
from frobenius.numeric import figure_data


@pytest.fixture
def few_points(monkeypatch):
    for name, size in [
        ("pentadiagonal_distances", 3),
        ("tridiagonal_distances", 4),
        ("conjecture_map", 12),
    ]:
        monkeypatch.setattr(figure_data, name, partial(getattr(figure_data, name), size))


def curves(axes):
    return {line.get_label().split(":")[0]: line.get_ydata() for line in axes.lines}


def test_the_rings_of_twelve_are_the_papers():
    rings = [list(curves(axes).values())[:2] for axes in FIGURES["travaglia-6.1"]().axes]
    assert rings[0][0] == pytest.approx([1 / 2, -1 / 4, *9 * [0], -1 / 4])
    assert rings[5][0] == pytest.approx(6 * [1 / 12, -1 / 12])
    for row, eigenvalues in rings:
        assert eigenvalues == pytest.approx(np.fft.fft(row).real, abs=1e-14)
    assert [all(np.diff(e[:7]) >= 0) for _, e in rings] == [True, True, False, False, False, True]


def least_squared_distance(order, row):
    """Over the directions of a tridiagonal cone's boundary, each with the best length."""
    matrix = toeplitz(np.pad(row, (0, order - len(row))))

    def on_boundary(off_diagonal):
        x = toeplitz(np.pad([0, off_diagonal], (0, order - 2)))
        return np.sum((x - np.linalg.eigvalsh(x)[0] * np.eye(order) - matrix) ** 2)

    return minimize_scalar(on_boundary, bounds=(0, 1), options={"xatol": 1e-10}).fun


def test_figure_4_1_has_the_values_that_the_paper_quotes(few_points):
    left, right = map(curves, FIGURES["noschese-4.1"]().axes)  # at p = 0.02, 0.03, 0.04, 0.05
    quoted = left["bound $d_1$"][1], left["bound $d_2$"][1], right["bound $d_2$"][1]
    assert quoted == pytest.approx((0.0700, 0.0735, 0.0695), abs=5e-5)
    truth = [least_squared_distance(15, [p, 0.05]) for p in (0.02, 0.03, 0.04, 0.05)]
    assert left["true distance"] == pytest.approx(truth, rel=1e-9)


def test_figure_3_1_has_the_true_distance_between_the_bounds(few_points):
    drawn = curves(FIGURES["noschese-3.1"]().axes[0])
    p = np.array([0.04, 0.05, 0.06])
    assert drawn["bound $d_1$"] == pytest.approx(99 / 2 * 0.1**2 + 98 / 2 * (2 * p) ** 2)
    assert drawn["bound $d_2$"] == pytest.approx(100 * (2 * p) ** 2)
    spectra = np.linalg.eigvalsh([toeplitz([0.1, 0.05, x, *97 * [0]]) for x in p])
    assert drawn["lower bound"] == pytest.approx((np.minimum(spectra, 0) ** 2).sum(axis=1))
    true = drawn["true distance"]
    assert true[0] == pytest.approx(0, abs=1e-25)
    assert all(drawn["lower bound"][1:] < true[1:])
    assert all(true[1:] < 100 * spectra[1:, 0] ** 2)


def test_the_map_of_the_conjecture():
    orders, bands, gap, covered = figure_data.conjecture_map(30)
    assert gap[0] == pytest.approx(np.sin(np.pi / orders) ** 2)
    for (i, j), value in np.ndenumerate(gap):
        n, r = orders[j], bands[i]
        assert value > 0 if 2 * r <= n else np.isnan(value)
        ring = np.minimum(np.arange(n), n - np.arange(n))
        widths = range(2, min(r + 1, n // 2) + 1, 2)
        kernels = [circulant(np.maximum(m - ring, 0) / m**2) for m in widths]
        assert covered[i, j] == (2 * r <= n and any(np.sum(x**2) < 3 - 1e-9 for x in kernels))


def test_the_command_writes_every_picture(run_cli, tmp_path, few_points):
    folder = tmp_path / "new" / "folder"
    code, stdout, _ = run_cli("figures", folder, "--format", "svg")
    assert code == 0
    assert sorted(stdout.split()) == sorted(map(str, folder.iterdir()))
    assert {path.stem for path in folder.iterdir() if "<svg" in path.read_text()} == set(FIGURES)
    assert run_cli("figures", folder / "conjecture.svg").code == 2
    assert run_cli("figures", folder, "--format", "gif").code == 2
