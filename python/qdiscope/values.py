"""Python's values as those of a setup file."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import TypeAlias

Path: TypeAlias = str | os.PathLike[str]


def plain(value: object) -> object:
    """The same value in the types that JSON has, from paths, ranges, and the numbers and arrays of NumPy too."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Iterable):
        return [plain(item) for item in value]
    raise TypeError(f"a setup has no value of the type {type(value).__name__}")


def yaml(value: object) -> str:
    """A plain word stays without quotes, as a sweep shows its values as they are written."""
    value = plain(value)
    is_a_word = isinstance(value, str) and value.replace("_", "").isalnum() and value.lower() != "null"
    return str(value) if is_a_word else json.dumps(value, ensure_ascii=False)


def settings(keys: Mapping[str, object]) -> list[tuple[str, str]]:
    """A key whose value is None is left out."""
    return [(key, yaml(value)) for key, value in keys.items() if value is not None]


def words(patterns: str | Iterable[str]) -> list[str]:
    return [patterns] if isinstance(patterns, str) else list(patterns)
