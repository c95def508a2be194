"""Products of structured matrices with float arrays, by FFT or by bands."""

import numpy as np

from .entries import Array

# Up to this many diagonals, adding shifted copies is faster than an FFT, and rounds less.
_FEW_DIAGONALS = 64


def toeplitz_product(diagonals: Array, x: Array) -> Array:
    """T·x, where `diagonals` runs from T's bottom left corner to its top right, and x is 2-D."""
    columns = len(x)
    rows = len(diagonals) - columns + 1
    dtype = np.result_type(diagonals, x)
    (stored,) = np.nonzero(diagonals)
    if len(stored) <= _FEW_DIAGONALS:
        product = np.zeros((rows, x.shape[1]), dtype)
        for index in stored.tolist():
            offset = index - rows + 1
            start, stop = max(0, -offset), min(rows, columns - offset)
            product[start:stop] += diagonals[index] * x[start + offset : stop + offset]
        return product
    size = 1 << (len(diagonals) - 1).bit_length()
    forward, back = (np.fft.fft, np.fft.ifft) if dtype.kind == "c" else (np.fft.rfft, np.fft.irfft)
    spectrum = forward(diagonals[::-1], size)[:, None] * forward(x.astype(dtype), size, axis=0)
    return back(spectrum, size, axis=0)[columns - 1 : columns - 1 + rows]


def block_circulant_product(blocks: Array, alpha: int, x: Array, *, transposed: bool) -> Array:
    """C·x or Cᵀ·x for C = [blocks[s − αr]]: the rows αr of an ordinary block circulant."""
    k = len(blocks)
    rows = alpha * np.arange(k) % k
    stacked = x.reshape(k, -1, x.shape[1]).astype(np.result_type(blocks, x))
    if transposed:
        spread = np.zeros_like(stacked)
        np.add.at(spread, rows, stacked)
        spectrum = np.fft.fft(blocks.mT, axis=0) @ np.fft.fft(spread, axis=0)
        product = np.fft.ifft(spectrum, axis=0)
    else:
        spectrum = np.fft.ifft(blocks, axis=0, norm="forward") @ np.fft.fft(stacked, axis=0)
        product = np.fft.ifft(spectrum, axis=0)[rows]
    return (product if stacked.dtype.kind == "c" else product.real).reshape(-1, x.shape[1])
