"""The problems that the SVD solves, in float64 and to certified digits."""
