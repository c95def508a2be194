"""Finding the results of the library that speak of a goal, and their instances."""
