"""The search that proves a typed claim with no hints: one family of methods a file."""
