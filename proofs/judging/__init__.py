"""From claims to verdicts, within a time limit."""
