"""Block α-circulant least squares in float64, by FFT."""

from math import hypot, log2, sqrt

import numpy as np

from ...symbolic.least_squares.problems import BlockCirculantProblem
from ...symbolic.matrices.class_sums import class_sums
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ..arithmetic.float_range import norm, normalised, plus_free_part, restored, restored_distance
from ..arithmetic.inputs import float_matrix
from .frequencies import Frequencies
from .rank import noise_level, numerical_rank, warn_if_in_doubt


def float_block_circulant(posed: BlockCirculantProblem) -> Result:
    problem = posed.converted(float_matrix)
    frequencies = Frequencies(problem, real=np.result_type(*problem.matrices).kind != "c")
    p, q, multiplicities = frequencies.p, frequencies.q, frequencies.multiplicities
    forward, back = (np.fft.rfft, np.fft.irfft) if frequencies.real else (np.fft.fft, np.fft.ifft)
    (z, z_exponent), (w, w_exponent) = normalised(problem.a), normalised(problem.b)

    copies = frequencies.copies(w)
    offsets = copies - copies[0]  # so that equal copies have no spread at all
    mean_offset = offsets.mean(axis=0)
    spread = norm(offsets - mean_offset)
    target = forward(copies[0] + mean_offset, axis=0)
    spectrum = forward(frequencies.joined(z), axis=0)

    u, values, vh = np.linalg.svd(spectrum, full_matrices=False)
    size = max(spectrum.shape[1:]) * (1 + log2(p))
    # The FFT's rounding error is relative to the largest frequency, so the threshold is too.
    rank = numerical_rank(values, size)
    ranks, kept = rank.kept.sum(axis=1), rank.kept[:, None, :]
    components, u = (target @ vh.conj().mT) * kept, u * kept
    blocks = back((components / np.where(kept, values[:, None, :], 1)).conj() @ u.mT, p, 0).conj()

    misfit = (target - components @ vh) * (ranks < z.shape[1])[:, None, None]
    distance = hypot(spread, sqrt(q / p) * norm(misfit * np.sqrt(multiplicities)[:, None, None]))
    solvable = distance <= noise_level(size) * (norm(w) + sqrt(q) * values.max() * norm(blocks))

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
        return np.asarray(back(free, p, 0).conj())

    directions = frequencies.directions(spectrum.shape[1] - ranks, wave)
    blocks = restored(blocks, w_exponent - z_exponent)
    if directions and problem.near is not None:
        blocks = plus_free_part(blocks, problem.near, free_part)
    warn_if_in_doubt(rank, posed, len(directions))
    return problem.result(
        structured=frequencies.structured(blocks),
        distance=restored_distance(distance, w_exponent),
        unique=not directions,
        directions=directions,
        solvable=bool(solvable),
    )
