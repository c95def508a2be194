"""Methods for finite sums and products."""
