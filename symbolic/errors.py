"""The errors that users are meant to see."""

USE_DIGITS = "ask for certified digits instead (digits=, --digits)"


class InputError(ValueError):
    """Input that cannot be used. The message names the cause; commands exit with status 2."""


class NoExactFormError(ArithmeticError):
    """The answer exists but has no exact form that we can give; certified digits are the way."""


class CertificationError(ArithmeticError):
    """The promised bound could not be reached, so no digits are given."""
