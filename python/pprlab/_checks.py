"""Errors and warnings that name the argument."""

import numbers
import sys
import warnings
from types import FrameType


class PprlabWarning(UserWarning):
    """Something was guessed or left out, or a result should not be trusted."""


def warn(text: str) -> None:
    """Issues a warning that points at the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("pprlab."):
        frame = frame.f_back
        level += 1
    warnings.warn(text, PprlabWarning, stacklevel=level)


def number(what: str, value: object) -> float:
    # Strings and booleans are refused, although `float` would convert them.
    if isinstance(value, (str, bytes, bool, complex)) or not hasattr(value, "__float__"):
        raise TypeError(f"{what} must be a number, not {value!r}")
    try:
        return float(value)
    except (OverflowError, TypeError) as cause:
        raise ValueError(f"{what} must be one number of ordinary size: {cause}") from None


def whole(what: str, value: object, most: int = 2**64 - 1) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{what} must be a whole number, not {value!r}")
    if not 0 <= int(value) <= most:
        raise ValueError(f"{what} must be from 0 to {most}, not {value}")
    return int(value)


def text(what: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a string, not {value!r}")
    return value


def flag(what: str, value: object) -> bool:
    if value not in (True, False):
        raise TypeError(f"{what} must be True or False, not {value!r}")
    return bool(value)
