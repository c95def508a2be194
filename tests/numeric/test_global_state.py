"""Calls from several threads give the same answers, and leave nothing changed or behind."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import gmpy2
import mpmath
import numpy as np
import sympy
from threadpoolctl import threadpool_info, threadpool_limits

from frobenius import numeric, symbolic
from frobenius.numeric.arithmetic.threads import blas_threads_for

ROOT = sympy.sqrt(2)
CALLS = [
    lambda: numeric.evaluate(sympy.exp(sympy.pi * sympy.sqrt(163)) - 640320**3 - 744, 300),
    lambda: numeric.evaluate(sympy.cos(sympy.pi / 7), 5),
    lambda: symbolic.min_norm(14, 3).distance,
    lambda: symbolic.procrustes([[ROOT, 2], [1, ROOT]], [1, 2], "toeplitz").generators,
    lambda: (
        numeric.procrustes([[ROOT, 1], [1, 3], [0, 1]], [1, 2, 3], "hankel", digits=90).distance
    ),
    lambda: numeric.min_norm(12, 3, digits=40).generators,
    lambda: numeric.grade(numeric.reference("nearest", count=1, size=2), numeric.nearest),
    lambda: numeric.falsify(lambda m: m / 0, "nearest", "toeplitz").grade,
]


def state():
    precisions = flint.ctx.prec, mpmath.mp.prec, gmpy2.get_context().precision
    return precisions, np.geterr(), list(warnings.filters)


def test_threads_agree_with_one_thread():
    expected = [call() for call in CALLS]
    before, interval = state(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(lambda call: call(), CALLS * 5))
    finally:
        sys.setswitchinterval(interval)
    assert answers == expected * 5 and state() == before


def test_overlapping_calls_give_the_blas_threads_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = threads(), blas_threads_for(1), blas_threads_for(1)
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        inside = threads()
        second.__exit__(None, None, None)
        assert (inside <= {1}, threads()) == (True, before)


def test_falsify_leaves_no_folder_and_no_seed(tmp_path):
    script = """
import random
from frobenius import numeric
before = random.getstate()
assert numeric.falsify(lambda m: m, "psd") and random.getstate() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=tmp_path)
    assert os.listdir(tmp_path) == []
