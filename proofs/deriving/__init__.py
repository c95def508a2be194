"""Closed forms for the expressions that users bring. Nothing here is trusted."""
