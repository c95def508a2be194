"""The value of an expression of the claim language: exactly, or to certified digits."""
