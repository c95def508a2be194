"""How the papers' figures and the map of the conjecture are drawn."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..numeric import figure_data
from ..numeric.figure_data import Distances
from ..symbolic.matrices.entries import Array

# The paper's red and green, in shades that colour-blind readers tell apart.
_RED, _GREEN, _BLUE = "#d55e00", "#009e73", "#0072b2"


def _rings_of_twelve() -> Figure:
    figure = Figure(figsize=(9, 5.4), layout="constrained")
    panels: Any = figure.subplots(2, 3, sharex=True, sharey=True)
    for axes, (r, (row, eigenvalues)) in zip(
        panels.flat, figure_data.rings_of_twelve().items(), strict=True
    ):
        axes.plot(row, "o-", color=_BLUE, markersize=4, label="first row $x_k$")
        axes.plot(eigenvalues, "s--", color=_RED, markersize=4, label=r"eigenvalues $\lambda_k$")
        axes.axhline(0, color="grey", linewidth=0.6, zorder=0)
        axes.set(title=f"$r = {r}$", xlabel="$k$", xticks=range(0, 12, 2))
        axes.label_outer()
    figure.suptitle(r"Travaglia, Figure 6.1: the minimiser for $n = 12$ and $\beta = 1$")
    return _with_legend(figure)


def _pentadiagonal() -> Figure:
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    distances = figure_data.pentadiagonal_distances()
    whole, magnified = figure.subplots(1, 2)
    for axes in (whole, magnified):
        _draw_distances(axes, distances, distances.to_dominant)
    whole.set(title="bounds of Theorem 3.3", ylim=(-0.03, None))
    top = 1.05 * distances.true.max()
    magnified.set(title="the bottom of that, magnified", ylim=(-top / 50, top), ylabel="")
    figure.suptitle("Noschese and Reichel, Figure 3.1: order 100, first row (0.1, 0.05, $p$, 0, …)")
    return _with_legend(figure)


def _tridiagonal() -> Figure:
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    distances = figure_data.tridiagonal_distances()
    bounds = {"Theorem 3.3": distances.to_dominant, "Theorem 4.4": distances.to_shifted}
    panels: Any = figure.subplots(1, 2, sharey=True)
    for axes, (theorem, bound) in zip(panels, bounds.items(), strict=True):
        _draw_distances(axes, distances, bound)
        axes.set_title(f"bounds of {theorem}")
        axes.label_outer()
    panels[0].set_ylim(0, 1.05 * distances.to_dominant.max())
    figure.suptitle("Noschese and Reichel, Figure 4.1: order 15, first row ($p$, 0.05, 0, …)")
    return _with_legend(figure)


def _draw_distances(axes: Any, distances: Distances, to_shifted: Array) -> None:
    p = distances.p
    axes.plot(p, distances.to_scalar, color=_RED, label="bound $d_1$: a multiple of $I$")
    axes.plot(p, to_shifted, color=_GREEN, label="bound $d_2$: a shift of the diagonal")
    axes.plot(p, distances.true, color="black", linewidth=2.2, label="true distance")
    axes.plot(p, distances.unstructured, ":", color=_BLUE, label="lower bound: no structure")
    best = np.minimum(distances.to_scalar, to_shifted)
    axes.fill_between(p, distances.true, best, color="grey", alpha=0.13, linewidth=0)
    axes.set(xlabel="$p$", ylabel="squared distance", xlim=(p[0], p[-1]), ylim=(0, None))
    axes.locator_params(axis="x", nbins=4)


def _conjecture() -> Figure:
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    n, r, gap, covered = figure_data.conjecture_map()
    mesh = axes.pcolormesh(n, r, gap, norm=LogNorm(vmax=1), cmap="YlGnBu_r", rasterized=True)
    figure.colorbar(mesh, label="1 − second largest eigenvalue")
    # Each column of the region is one run of cells, which ends at r = n/2.
    edges = np.append(n - 1, n[-1] + 1)
    lowest = r[covered.argmax(axis=0)]
    label = r"within this, a Fejér kernel has $\|X\|^2 < 3$"
    axes.stairs(n / 2 + 0.5, edges, baseline=lowest - 0.5, color=_RED, linewidth=1.6, label=label)
    axes.stairs(lowest - 0.5, edges, baseline=None, color=_RED, linewidth=1.6)  # the lower edge
    axes.set(xlabel="order $n$", ylabel="band $r$", ylim=(0.5, r[-1] + 1.5))
    axes.legend(loc="upper left", frameon=False)
    figure.suptitle("Travaglia's conjecture: the eigenvalue 1 is simple and the largest")
    return figure


def _with_legend(figure: Figure) -> Figure:
    lines, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(lines, labels, loc="outside lower center", ncols=2, frameon=False)
    return figure


FIGURES = {
    "travaglia-6.1": _rings_of_twelve,
    "noschese-3.1": _pentadiagonal,
    "noschese-4.1": _tridiagonal,
    "conjecture": _conjecture,
}
