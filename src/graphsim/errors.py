"""What graphsim raises and warns. Each message names the cause and, where there is one, the remedy."""

import warnings
from collections.abc import Collection


class GraphsimError(Exception):
    """The base of every error that graphsim raises on purpose."""


class InputError(GraphsimError):
    """The input is missing, damaged, malformed, or can be read in two ways."""


class UsageError(GraphsimError, ValueError):
    """An option has a wrong value, or the options have no meaning together."""


class GraphsimWarning(UserWarning):
    """The run goes on, but perhaps not as intended."""


def warn(message: str) -> None:
    warnings.warn(message, GraphsimWarning, stacklevel=2)


def check_choice(option: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise UsageError(f"{option} must be one of {', '.join(map(str, choices))}, not {value!r}")


def check_count(option: str, value: object) -> None:
    """Accept None or a whole number from 1 up."""
    if value is not None and not (hasattr(value, "__index__") and value.__index__() >= 1):
        raise UsageError(f"{option} must be a whole number of at least 1, not {value!r}")
