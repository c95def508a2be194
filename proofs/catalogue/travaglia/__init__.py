"""Travaglia: claims, proofs and computations."""
