"""What every method builds its proofs from, and the plain search that closes routine steps."""
