"""The proved results of matrix analysis, a file a subject."""

# The search proves a lemma from those before it. Files that are not listed come last.
CHAPTERS = (
    "sums",
    "functions",
    "roots",
    "matrices",
    "scalars",
    "factorials",
    "binomials",
    "denominators",
    "estimates",
    "norms",
    "primitive-roots",
    "diagonals",
    "blocks",
    "spectra",
    "polyhedra",
    "products",
    "algebra/determinants",
    "algebra/inverses",
    "algebra/powers",
    "algebra/pseudoinverses",
    "algebra/rank",
    "algebra/partitions",
    "algebra/kronecker",
)
