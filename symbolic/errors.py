"""The errors that users are meant to see."""

import sys
import warnings

USE_DIGITS = "ask for certified digits instead (digits=, --digits)"


class InputError(ValueError):
    """Input that cannot be used. The message names the cause; commands exit with status 2."""


class NoExactFormError(ArithmeticError):
    """The answer exists but has no exact form that we can give; certified digits are the way."""


class CertificationError(ArithmeticError):
    """The promised bound could not be reached, so no digits are given."""


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points at the nearest caller outside this library."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("frobenius."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
