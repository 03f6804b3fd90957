"""How a long run says how far it is."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[str, float], object] | None
"""True draws a bar on standard error, and None does so in a terminal or a notebook. A function is given the step and its share."""

Watcher: TypeAlias = Callable[[str, float, list[str]], None]

QUIET_SECONDS = 1.0
WIDTH = 30


class Bar:
    """A line that is drawn over itself. A short run shows nothing."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self.line = ""

    def draw(self, line: str) -> None:
        if line != self.line:
            sys.stderr.write(f"\r{line:{len(self.line)}}" + ("" if line else "\r"))
            sys.stderr.flush()
            self.line = line

    def __call__(self, doing: str, done: float, news: list[str]) -> None:
        for sentence in news:
            self.draw("")
            print(sentence, file=sys.stderr)
        if doing and time.monotonic() - self.began >= QUIET_SECONDS:
            self.draw(f"{doing} [{'=' * round(WIDTH * done):{WIDTH}}] {done:.0%}")


@contextmanager
def watching(progress: Progress) -> Iterator[Watcher | None]:
    if callable(progress):

        def relay(doing: str, done: float, _news: list[str]) -> None:
            progress(doing, done)

        yield relay
    elif progress or progress is None and ("ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()):
        bar = Bar()
        try:
            yield bar
        finally:
            bar.draw("")
    else:
        yield None
