"""The commands that take an expression: `derive` and `value`."""
