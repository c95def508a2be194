"""Methods for inequalities between numbers, and for the elementary functions."""
