"""`thtw check`: small instances -> each put to the encoding and to a reference -> the first fault, as a spec."""

from .run import Check, check

__all__ = ["Check", "check"]
