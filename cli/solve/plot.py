"""The picture of `frobenius solve --plot`: input, answer, difference and spectra."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ...numeric.comparison import Comparison, compare
from ...numeric.problems import Problem
from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ..pictures import save_picture


def plot_answer(path: str, problem: Problem, inputs: Mapping[str, Any], result: Result) -> None:
    """Draw `result` beside its `inputs`, and write the picture atomically."""
    try:
        comparison = compare(problem, inputs, result)
    except InputError:
        raise InputError(f"{path}: numbers beyond the range of float64 cannot be drawn") from None
    names = list(comparison.matrices)
    mosaic: Any = [[*names, "spectra"]]
    if len(names) > 1:
        panels = [*names, "spectra", "spectra"]
        mosaic = [panels[:2], panels[2:4]] if len(names) == 3 else [panels[:3], panels[3:]]
    # The layout loses track of the labels beside a square panel, so the edges get room to spare.
    layout = ConstrainedLayoutEngine(rect=(0.025, 0, 0.965, 1))
    figure = Figure(figsize=(4.6 * len(mosaic[0]), 3.9 * len(mosaic)), layout=layout)
    axes = figure.subplot_mosaic(mosaic)
    for name, matrix in comparison.matrices.items():
        # One scale for M and X, so that equal colours are equal entries.
        peers = [comparison.matrices[key] for key in "MX"] if "M" in names[:1] else []
        _draw_matrix(axes[name], name, matrix, peers if name in ("M", "X") else [])
    _draw_spectra(axes["spectra"], comparison)
    corner = ", top left corners only" * comparison.is_corner
    measure = "distance" if problem.objective.target else "norm"
    figure.suptitle(f"{problem.name}: {measure} {abs(complex(result.distance)):.6g}{corner}")
    save_picture(path, figure)


def _draw_matrix(axes: Any, name: str, matrix: Array, peers: list[Array]) -> None:
    largest = max(float(abs(peer).max()) for peer in [matrix, *peers]) or 1.0
    rows, columns = matrix.shape
    if any(np.iscomplexobj(peer) for peer in [matrix, *peers]):
        name, matrix, colours, least = f"|{name}|", abs(matrix), "Reds", 0.0
    else:
        colours, least = "RdBu_r", -largest
    image = axes.imshow(
        matrix,
        cmap=colours,
        vmin=least,
        vmax=largest,
        extent=(0.5, columns + 0.5, rows + 0.5, 0.5),
        aspect="equal" if max(rows, columns) <= 3 * min(rows, columns) else "auto",
    )
    axes.set_title(name)
    axes.locator_params(integer=True, min_n_ticks=1, nbins=6)
    axes.figure.colorbar(image, ax=axes, shrink=0.8)


def _draw_spectra(axes: Any, comparison: Comparison) -> None:
    first = 0 if "frequency" in comparison.spectrum_name else 1
    # Each line is thinner than the last, so that spectra that nearly agree both show.
    styles = zip("oxs", (2.6, 1.2, 0.8), strict=True)
    for (name, values), (marker, width) in zip(comparison.spectra.items(), styles, strict=False):
        style = {"marker": marker, "fillstyle": "none"} if len(values) <= 60 else {}
        axes.plot(np.arange(len(values)) + first, values, label=name, linewidth=width, **style)
    values = np.concatenate(list(comparison.spectra.values()))
    largest = abs(values).max()
    barely_negative = -largest / 50 < values.min() < -largest / 1e6
    if first and (barely_negative or np.median(abs(values)) < largest / 50):
        if "singular" in comparison.spectrum_name:
            axes.set_yscale("log", nonpositive="mask")
        else:  # A few large eigenvalues would hide the signs of the rest.
            linear = min(largest / 1000, -values.min()) if barely_negative else largest / 1000
            axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(linear)))
    if axes.get_yscale() != "log":
        axes.axhline(0, color="grey", linewidth=0.6, zorder=0)
    axes.set_title(comparison.spectrum_name)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.legend()
