"""The claim language: terms, and how text becomes a term and back."""
