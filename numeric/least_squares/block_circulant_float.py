"""Block α-circulant least squares in float64, by FFT."""

from math import hypot, log2, sqrt

import numpy as np

from ...symbolic.least_squares.problems import BlockCirculantProblem
from ...symbolic.matrices.class_sums import class_sums
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import LazySequence
from ..arithmetic.float_range import norm
from .fit import Fit, numerical_rank
from .frequencies import Frequencies


def fit_by_fft(problem: BlockCirculantProblem, real: bool) -> Fit:
    frequencies, z, w = Frequencies(problem, real), problem.a, problem.b
    p, q, multiplicities = frequencies.p, frequencies.q, frequencies.multiplicities
    forward, back = (np.fft.rfft, np.fft.irfft) if frequencies.real else (np.fft.fft, np.fft.ifft)

    copies = frequencies.copies(w)
    offsets = copies - copies[0]  # so that equal copies have no spread at all
    mean_offset = offsets.mean(axis=0)
    spread = norm(offsets - mean_offset)
    target = forward(copies[0] + mean_offset, axis=0)
    spectrum = forward(frequencies.joined(z), axis=0)

    u, values, vh = np.linalg.svd(spectrum, full_matrices=False)
    size = max(spectrum.shape[1:]) * (1 + log2(p))
    # The FFT's rounding error is relative to the largest frequency, so the threshold is too.
    rank = numerical_rank(values, size, values.max())
    ranks, kept = rank.kept.sum(axis=1), rank.kept[:, None, :]
    components, u = (target @ vh.conj().mT) * kept, u * kept
    blocks = back((components / np.where(kept, values[:, None, :], 1)).conj() @ u.mT, p, 0).conj()

    misfit = (target - components @ vh) * (ranks < z.shape[1])[:, None, None]
    distance = hypot(spread, sqrt(q / p) * norm(misfit * np.sqrt(multiplicities)[:, None, None]))

    def wave(g: int, n: int, phase: complex) -> Array:
        block = spectrum[g].real if frequencies.real and multiplicities[g] == 1 else spectrum[g]
        vector = np.linalg.svd(block)[0][:, ranks[g] + n].conj()
        turns = np.arange(p) * g % p / p
        rows = np.outer(phase * np.exp(-2j * np.pi * turns), vector)
        rows = rows.real if frequencies.real else rows
        return np.asarray(rows / (sqrt(problem.k) * norm(rows)))

    def free_part(near: Array) -> Array:
        f = forward(frequencies.blocks(class_sums(problem.layout, near) / problem.k).conj(), axis=0)
        free = (f - f @ u.conj() @ u.mT) * (ranks < spectrum.shape[1])[:, None, None]
        return frequencies.generators(back(free, p, 0).conj())

    directions = frequencies.directions(spectrum.shape[1] - ranks, wave)
    generators = LazySequence(len(directions), lambda n: directions[n].generators)
    scale = sqrt(q) * values.max() or 1.0
    return Fit(frequencies.generators(blocks), scale, rank, distance, generators, free_part)
