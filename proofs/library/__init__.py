"""The proved results of matrix analysis, a file a subject."""
