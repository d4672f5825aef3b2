"""The failures that users are meant to see, and the checks that raise them."""

from collections.abc import Collection
from numbers import Integral


class InputError(ValueError):
    """A graph, a file or an option cannot be used. The command exits with status 2."""


class VerificationError(RuntimeError):
    """A result differs from the reference's. The command exits with status 1."""


class InputWarning(UserWarning):
    """The input was usable, but perhaps not in the way that was meant."""


def quoted(value: object, limit: int = 60) -> str:
    """A user's value for a message: short, on one line, control characters escaped."""
    text = repr(value)
    return text if len(text) <= limit else f"{text[: limit - 1]}…"


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    if not least <= int(value) <= most:
        raise InputError(f"{name} must be between {least} and {most:,}, not {value}")
    return int(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {quoted(value)}")
    return value
