"""A directive's arguments, which may be quoted as on a command line."""

import shlex
from collections.abc import Sequence

from ..errors import InputError


def split(arguments: Sequence[str]) -> list[str]:
    """Split a directive's arguments into words, as a shell would."""
    try:
        return shlex.split(" ".join(arguments))
    except ValueError as error:
        raise InputError(f"The arguments cannot be read: {str(error).lower()}.") from None
