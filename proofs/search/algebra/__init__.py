"""Methods for numbers that the others share: factors, denominators, cases and substitution."""
