"""Exact transient-fault susceptibility windows for quasi-delay-insensitive netlists.

`load` reads a design, whose methods are the commands of `qdiscope`. `docs/reference/python.md` is the manual.
"""

from . import _native
from .design import Design, from_text, load
from .diagnostics import Error, QdiscopeWarning
from .progress import Progress
from .results import Changed, Comparison, Delays, Report, Result, Safety, Sensitivity, Sweep, diff, read_report

__version__: str = _native.VERSION

__all__ = [
    "Changed",
    "Comparison",
    "Delays",
    "Design",
    "Error",
    "Progress",
    "QdiscopeWarning",
    "Report",
    "Result",
    "Safety",
    "Sensitivity",
    "Sweep",
    "diff",
    "from_text",
    "load",
    "read_report",
    "set_threads",
]


def set_threads(threads: int) -> None:
    """Use so many threads, in place of one for each core. It must come before all other calls."""
    _native.start_workers(threads)
