"""The library's failures and warnings, as Python's."""

import os
import re
import sys
import warnings
from types import FrameType

_REMEDIES = {
    "MemoryLimit": " (the dictionary's `memory_limit` raises it)",
}


class Error(ValueError):
    """A file, pattern, image or option that cannot be used. The message says why."""

    __module__ = "twod_search"


class SearchWarning(UserWarning):
    """Something was skipped, or a search may find less than expected."""

    __module__ = "twod_search"


def exception(kind: str, message: str, file: str | None) -> Exception:
    """The exception for an error of the library. The extension calls this."""
    if kind != "Io":
        message = message.replace("`odd-alive`", "`odd_alive`")
        return Error(message + _REMEDIES.get(kind, ""))
    code = re.search(r"\(os error (\d+)\)$", message)
    if code is None or file is None:
        return OSError(message)
    number = int(code[1])
    if sys.platform == "win32":
        return OSError(0, message.rpartition(": ")[2], file, number)
    return OSError(number, os.strerror(number), file)


def warn(messages: list[str]) -> None:
    """Issues the library's warnings at the nearest caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SearchWarning, stacklevel=level)
