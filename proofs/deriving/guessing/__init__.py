"""From the values of a function at many points to a formula that may be its own."""
