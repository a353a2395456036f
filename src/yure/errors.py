"""The errors that yure raises on purpose."""

import math


class YureError(Exception):
    """Work that could not be done, with a message fit for the user."""


class InputError(YureError, ValueError):
    """Bad input. Each fault says where it is, what is wrong and what to do."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


def require_between(name: str, value: float, low: float, high: float, example: object) -> None:
    """Refuse a setting outside ``low <= value <= high``, or one that is not a number."""
    if not (math.isfinite(value) and low <= value <= high):
        raise InputError(
            f"{name} is {value:g}. Give a value from {low:g} to {high:g}, such as {example}."
        )
