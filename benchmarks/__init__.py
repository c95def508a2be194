"""Timings beside the general solvers: `python -m benchmarks [names]`."""
