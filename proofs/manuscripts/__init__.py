"""A paper in LaTeX, checked as a doctest is: a row for each of its displays."""
