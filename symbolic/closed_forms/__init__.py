"""Closed forms, derived from optimality conditions."""

from ..arithmetic.factor_cache import repair_factor_cache

repair_factor_cache()
