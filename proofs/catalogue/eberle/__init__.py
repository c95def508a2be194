"""Eberle and Maciel: claims, proofs and computations."""
