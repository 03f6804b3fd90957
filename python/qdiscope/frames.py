"""Tables as frames of pandas, which is only imported when one is asked for."""

import io
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

# A net may be called `1` or `NA`, so these columns are never guessed to be numbers.
TEXT_COLUMNS = ["net", "role", "module", "cell", "source", "note", "tie"]


def frame_type() -> "type[DataFrame]":
    try:
        import pandas
    except ImportError as error:
        raise ImportError("frames need pandas: pip install pandas") from error
    return pandas.DataFrame


def unguarded(text: str) -> str:
    """The CSV has an apostrophe before what a spreadsheet would take for a formula."""
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@\t\r") else text


def from_csv(text: str) -> "DataFrame":
    frame_type()
    import pandas

    converters = dict.fromkeys(TEXT_COLUMNS, unguarded)
    return pandas.read_csv(io.StringIO(text), converters=converters, keep_default_na=False, na_values=[""])


def from_rows(rows: Iterable[Mapping[str, object]], first: Iterable[str]) -> "DataFrame":
    """It has the `first` columns even if there is no row."""
    listed = list(rows)
    return frame_type()(listed, columns=list(dict.fromkeys([*first, *(key for row in listed for key in row)])))
