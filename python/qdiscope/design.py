"""A design, and the commands on it."""

import sys
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

from . import _native
from .diagnostics import Parts, warn_of
from .progress import Progress, watching
from .results import Changed, Delays, Report, Result, Sensitivity, Sweep
from .values import Path, settings, words, yaml

Method: TypeAlias = Literal["sweep", "exhaustive", "quick"]

USUAL_LIMITS = dict(_native.usual_limits())


def load(*files: Path, setup: Path | None = None, **keys: object) -> "Design":
    """Reads a netlist, a setup file, or both. Each keyword overrides the setup key of its name.

    A key within another is given as in `**{"channels.0.delay": 2}`. Paths are relative to the working folder.
    """
    job = _native.Job(files, setup, []).set(settings(keys))
    return Design(job, job.load())


def from_text(text: str, *, name: str = "<text>", setup: Path | None = None, **keys: object) -> "Design":
    """As `load`, for production rules or Verilog that a script has made. Messages call the text `name`."""
    job = _native.Job([], setup, [(name, text)]).set(settings(keys))
    return Design(job, job.load())


class Design:
    """A netlist with its delays and its setup. It never changes, and threads may share it."""

    def __init__(self, job: _native.Job, design: _native.Design, known: Iterable[Parts] = ()) -> None:
        self._job, self._design = job, design
        warn_of(design.warnings(), list(known))

    @property
    def top(self) -> str:
        return self._design.top()

    def __repr__(self) -> str:
        return f"<qdiscope.Design {self.top}>"

    def replace(self, **keys: object) -> "Design":
        """This design with other values for some keys. Only what they affect is done again."""
        job = self._job.set(settings(keys))
        return Design(job, self._design.changed_to(job), self._design.warnings())

    def _warned(self, found: _native.Found) -> _native.Found:
        warn_of(found.warnings(), self._design.warnings())
        return found

    def _answer(self, progress: Progress, **asking: object) -> Report:
        with watching(progress) as watcher:
            found = self._design.answer(asking, watcher)
        return Report(self._warned(found))

    def analyze(
        self,
        *,
        method: Method = "sweep",
        sample: int | None = None,
        runs: int | None = None,
        converge: float | None = None,
        reach: int | None = None,
        progress: Progress = None,
    ) -> Report:
        """Finds every net's windows, and P(fail). `converge` is in percent."""
        return self._answer(
            progress, outcomes=False, method=method, sample=sample, runs=runs, converge=converge, reach=reach, resume=None
        )

    def outcomes(
        self,
        *,
        method: Method = "sweep",
        sample: int | None = None,
        runs: int | None = None,
        converge: float | None = None,
        resume: Path | None = None,
        progress: Progress = None,
    ) -> Report:
        """Finds what every real fault does. With a file or a folder to `resume` from, an interrupted run loses nothing."""
        return self._answer(
            progress, outcomes=True, method=method, sample=sample, runs=runs, converge=converge, reach=None, resume=resume
        )

    def simulate(self) -> Result:
        """Runs without faults."""
        return Result(self._warned(self._design.simulate()))

    def inspect(self) -> Result:
        """Shows gates, digits, completion detectors and roles."""
        return Result(self._warned(self._design.inspect()))

    def delays(self) -> Delays:
        """Lists the delay of every arc."""
        return Delays(self._warned(self._design.delays()))

    def rules(self) -> str:
        """The production rules, as `from_text` reads them."""
        return Result(self._design.rules()).render("prs")

    def explain(self, net: str, at: float | str, *, outcomes: bool = False, window: bool = False, part: int = 1) -> Result:
        """Follows the strike on a net at some time, or traces the `window` that holds it to the delays."""
        explain = self._design.explain_window if window else self._design.explain
        return Result(self._warned(explain(net, str(at), outcomes, part)))

    def sensitivity(
        self, *, outcomes: bool = False, ties: int | Literal["all"] | None = None, progress: Progress = None
    ) -> Sensitivity:
        """Finds how the windows follow each delay."""
        with watching(progress) as watcher:
            found = self._design.sensitivity(outcomes, 2 * sys.maxsize + 1 if ties == "all" else ties, watcher)
        return Sensitivity(self._warned(found))

    def sweep(
        self,
        vary: Mapping[str, str | Iterable[object]],
        *,
        outcomes: bool = False,
        method: Method = "sweep",
        sample: int | None = None,
        progress: Progress = None,
    ) -> Sweep:
        """Analyzes each combination of the values of some keys. A string is read as `--vary` reads it."""
        axes = [(key, values if isinstance(values, str) else [yaml(value) for value in values]) for key, values in vary.items()]
        with watching(progress) as watcher:
            found = self._job.sweep(axes, outcomes, method, sample, watcher)
        return Sweep(self._warned(found))

    def tune(
        self,
        *,
        minimize: Literal["errors", "silent", "exposure"] = "errors",
        faster: float = USUAL_LIMITS["faster"],
        slower: float = USUAL_LIMITS["slower"],
        period: float = USUAL_LIMITS["period"],
        exclude_instance: str | Iterable[str] = (),
        progress: Progress = None,
    ) -> Changed:
        """Looks for delays or drive strengths that lessen a figure per token. The limits are in percent."""
        with watching(progress) as watcher:
            found = self._job.tune(
                minimize, {"faster": faster, "slower": slower, "period": period}, words(exclude_instance), watcher
            )
        return Changed(self._warned(found))

    def harden(
        self,
        *,
        area: float | None = None,
        budget: float | None = None,
        target: float | str | None = None,
        minimize: Literal["errors", "silent"] | None = None,
        add_alarm: str | None = None,
        c_element: str | None = None,
        exclude_instance: str | Iterable[str] = (),
        interlock: bool = True,
        filter: bool = True,
        new_cells: bool = False,
        sample: int | None = None,
        tune: bool | Mapping[str, float] = False,
        progress: Progress = None,
    ) -> Changed:
        """Looks for a netlist with fewer errors, for one of `area`, `budget` and `target`. A target may be a share, as in "20%".

        `tune` may give the limits of tuning, as in `{"faster": 10}`.
        """
        aims = [(kind, value) for kind, value in [("area", area), ("budget", budget), ("target", target)] if value is not None]
        limits = {**USUAL_LIMITS, **({} if isinstance(tune, bool) else tune)}
        if len(aims) != 1 or limits.keys() != USUAL_LIMITS.keys():
            raise TypeError("harden takes one of area, budget and target, and the limits of tune are faster, slower and period")
        kind, value = aims[0]
        options = {
            "aim": ("share", float(value[:-1]) / 100) if isinstance(value, str) and value.endswith("%") else (kind, float(value)),
            "minimize": minimize,
            "add_alarm": add_alarm,
            "c_element": c_element,
            "exclude_instance": words(exclude_instance),
            "interlock": interlock,
            "filter": filter,
            "new_cells": new_cells,
            "sample": sample,
            "tune": None if tune is False else limits,
        }
        with watching(progress) as watcher:
            found = self._job.harden(options, watcher)
        return Changed(self._warned(found))
