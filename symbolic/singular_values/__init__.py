"""The problems that the SVD solves, exactly: orthogonal, rotation and low rank."""
