"""Untrusted code that proposes proofs to the kernel."""
