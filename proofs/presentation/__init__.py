"""Claims and verdicts as mathematics: for the terminal, for Jupyter and for the report."""
