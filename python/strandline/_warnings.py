"""Warnings of the library, shown at the line of the user's that caused them."""

import sys
import warnings


class StrandlineWarning(UserWarning):
    """The result is exact, but the input or a setting is probably not what was meant."""


def warn(message: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, StrandlineWarning, stacklevel=level)
