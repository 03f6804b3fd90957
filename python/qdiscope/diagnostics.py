"""Errors as exceptions, and warnings as Python's own."""

import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from types import FrameType
from typing import TypeAlias

Parts: TypeAlias = tuple[str, str, str | None, int | None, str | None, str]


class Diagnostic(Exception):
    """What an error and a warning have. `qdiscope diagnostic CODE` tells the cause of each."""

    def __init__(self, code: str, message: str, file: str | None, line: int | None, remedy: str | None, text: str) -> None:
        super().__init__(code, message, file, line, remedy, text)
        self.code = code
        """A name such as `unknown-net`, which does not change between releases."""
        self.message = message
        self.file = file
        self.line = line
        self.remedy = remedy

    def __str__(self) -> str:
        return str(self.args[-1])


class QdiscopeWarning(Diagnostic, UserWarning):
    """Something that was assumed or left out. The result stands, but may not be of what was meant."""


class Error(Diagnostic):
    """Nothing was analyzed, as the input is bad or the fault-free run is wrong."""

    warnings: Sequence[QdiscopeWarning] = ()
    """Those that came before it, which often explain it."""


def error_from(parts: Parts, earlier: Iterable[Parts]) -> Error:
    """The native module calls this for each error."""
    error = Error(*parts)
    error.warnings = [QdiscopeWarning(*warning) for warning in earlier]
    return error


def warn_of(all_parts: Iterable[Parts], known: Sequence[Parts] = ()) -> None:
    """Warns at the line that has called this package, of all but the `known` ones."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    for parts in all_parts:
        if parts not in known:
            warnings.warn(QdiscopeWarning(*parts), stacklevel=level)
