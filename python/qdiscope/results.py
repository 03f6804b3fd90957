"""What the commands give. Each result has the formats of its command, and most are tables too."""

import base64
import html
import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypedDict

from . import _native, frames
from .diagnostics import Error, QdiscopeWarning, warn_of
from .values import Path, words

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Unpack

GROUPS = {"role": "roles", "module": "modules", "instance": "instances", "cell": "cells", "family": "families"}


class View(TypedDict, total=False):
    """How much is shown, as by the command's options of these names."""

    rows: int
    show: str | Iterable[str]
    view: tuple[float | str, float | str]
    part: int
    rank: Literal["errors", "silent"]


class Result:
    """It prints as the command's text. In a notebook it shows that, with its picture if it has one."""

    def __init__(self, found: _native.Found) -> None:
        self._found = found

    @property
    def formats(self) -> list[str]:
        return self._found.formats()

    @property
    def warnings(self) -> list[QdiscopeWarning]:
        return [QdiscopeWarning(*parts) for parts in self._found.warnings()]

    def render(self, format: str = "text", **view: "Unpack[View]") -> str:
        """The result as the command writes it with `--format`."""
        if unknown := view.keys() - View.__annotations__.keys():
            raise TypeError(f"a view has no option {', '.join(sorted(unknown))}")
        times = "..".join(map(str, view["view"])) if "view" in view else None
        return self._found.render(
            format, view.get("rows", 20), words(view.get("show", [])), times, view.get("part"), view.get("rank", "errors")
        )

    def save(self, path: Path, format: str | None = None, **view: "Unpack[View]") -> None:
        """Writes a file whole or not at all, by default in the format of its extension."""
        self._found.write(path, self.render(format or self._found.format_of(path), **view))

    @cached_property
    def data(self) -> dict[str, Any]:
        """All of its JSON."""
        parsed: dict[str, Any] = json.loads(self.render("json"))
        return parsed

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return self.render(rows=5)

    def _repr_html_(self) -> str:
        text = f"<pre>{html.escape(self.render(rows=5))}</pre>"
        try:
            picture = base64.b64encode(self.render("svg").encode()).decode()
        except Error as error:
            if error.code != "usage":
                raise
            return text
        # As an image, the picture's style cannot reach the notebook.
        return f'{text}<img alt="The picture of this result" style="max-width: 100%" src="data:image/svg+xml;base64,{picture}">'


class Safety(NamedTuple):
    """The strikes by whether their errors are noticed. Victims count by their weights, and the FIT need `rates`."""

    silent: float
    detected: float
    false_alarm: float
    coverage: float | None
    silent_fit: float | None
    detected_fit: float | None


class Report(Result):
    """The result of `analyze` or `outcomes`. In the latter a failure is an error. Times are in the setup's unit."""

    @cached_property
    def _figures(self) -> Mapping[str, Any]:
        return self._found.figures()

    @property
    def p_fail(self) -> float:
        """P(fail), or for outcomes P(error)."""
        return float(self._figures["p_fail"])

    @property
    def p_latent(self) -> float:
        return float(self._figures["p_latent"])

    @property
    def period(self) -> float | None:
        """The mean time for one token."""
        return self._figures.get("period")

    @property
    def per_token(self) -> float | None:
        """The exposure or the errors per token, by which designs are compared."""
        return self._figures.get("per_token")

    @property
    def fit(self) -> float | None:
        """The failures in 10^9 hours, if the setup has `rates`."""
        return self._figures.get("fit")

    @property
    def outcomes(self) -> dict[str, float]:
        """The share of all strikes that has each outcome. It is empty for `analyze`."""
        return dict(self.data.get("outcomes", {}))

    @property
    def safety(self) -> Safety | None:
        """Only a report of outcomes has it."""
        return None if self._figures["silent"] is None else Safety(*(self._figures[key] for key in Safety._fields))

    def interval(self, name: str) -> tuple[float, float] | None:
        """For an estimate, the 95% interval of a figure such as `p_fail`, `p_error` or `silent_fit`."""
        return self._found.interval(name)

    def to_pandas(self, table: Literal["nets", "windows", "groups"] = "nets") -> "DataFrame":
        """A row for each net, window or group. The first two have the columns of `csv` and `csv-windows`."""
        if table in ("nets", "windows"):
            return frames.from_csv(self.render("csv" if table == "nets" else "csv-windows"))
        if table != "groups":
            raise ValueError("the tables of a report are nets, windows and groups")
        groups = ((kind, dict(group)) for kind, key in GROUPS.items() for group in self.data.get(key, []))
        return frames.from_rows(
            ({**group.pop("safety", {}), "kind": kind, **group} for kind, group in groups),
            ["kind", "name", "nets", "contribution"],
        )


class Comparison(Result):
    """What has changed from one report to another."""

    @property
    def worse_by(self) -> float:
        """How much P(fail) has risen, as `qdiscope diff --margin` judges it."""
        return float(self.data["worse_by"])

    def to_pandas(self, table: Literal["nets", "roles", "overall"] = "nets") -> "DataFrame":
        return frames.from_rows(self.data[table], ["name", "old", "new"])


class Sweep(Result):
    """The figures of a design at each of several settings."""

    def to_pandas(self) -> "DataFrame":
        """A row for each point, with the columns of the CSV."""
        return frames.from_csv(self.render("csv"))


class Delays(Result):
    """The delay of every arc, and where it came from."""

    def to_pandas(self) -> "DataFrame":
        return frames.from_rows(self.data["arcs"], ["instance", "cell", "net"])


class Sensitivity(Result):
    """How the windows follow each delay."""

    def to_pandas(self, table: Literal["delays", "groups"] = "delays") -> "DataFrame":
        """A row for each edge of each gate, or for each group with its slopes for each 100% that its delays grow."""
        if table == "delays":
            return frames.from_csv(self.render("csv"))
        if table != "groups":
            raise ValueError("the tables of a sensitivity are delays and groups")
        rows = (
            {"kind": kind, "name": group["name"], "gates": group["gates"], **group["scaled"], "tie": "tie" in group["scaled"]}
            for kind, key in GROUPS.items()
            for group in self.data.get(key, [])
        )
        return frames.from_rows(rows, ["kind", "name", "gates"])


class Changed(Result):
    """A design that `harden` or `tune` has changed. It is written as their summary."""

    @property
    def before(self) -> dict[str, Any]:
        return dict(self.data["before"])

    @property
    def after(self) -> dict[str, Any]:
        return dict(self.data["after"])

    def write(self, folder: Path) -> None:
        """Writes the design into a folder, whose `setup.yaml` can be loaded."""
        self._found.write_folder(folder)


def read_report(path: Path) -> Report:
    """Reads the JSON report that this or an earlier release wrote."""
    return Report(_native.read_report(path))


def diff(old: Report | Path, new: Report | Path) -> Comparison:
    """Compares two reports, or their files."""
    first, second = (report if isinstance(report, Report) else read_report(report) for report in (old, new))
    found = first._found.compare(second._found)
    warn_of(found.warnings())
    return Comparison(found)
