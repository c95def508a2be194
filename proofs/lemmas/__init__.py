"""Lemmas that many proofs share, as proof scripts."""
