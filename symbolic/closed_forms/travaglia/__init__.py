"""The minimisers of Travaglia's problem."""
