"""A run's tables and figures, from the native module or from a pickle."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from numpy.typing import NDArray

from . import _native, _pickles

Columns: TypeAlias = dict[str, NDArray[Any] | list[str]]

_FORMATS = ("svg", "png", "pdf")


class Stored:
    """A picklable stand-in for the native outcome: plain arrays and bytes, which any later release can load."""

    def __init__(self, text: str, tables: dict[str, Columns], figures: dict[str, dict[str, bytes]]) -> None:
        self._text = text
        self._tables = tables
        self._figures = figures

    @classmethod
    def of(cls, outcome: "Outcome", tables: Iterable[str] = (), figures: Iterable[str] = ()) -> "Stored":
        drawn = {name: {form: outcome.figure(name, form) for form in _FORMATS} for name in figures}
        return cls(outcome.text(), {name: outcome.table(name) for name in tables}, drawn)

    def text(self) -> str:
        return self._text

    def table(self, name: str) -> Columns:
        return self._tables[name]

    def figure(self, name: str, form: str) -> bytes:
        if form not in _FORMATS:
            raise ValueError(f"unknown format `{form}` (known: {', '.join(_FORMATS)})")
        return self._figures[name][form]

    def __getstate__(self) -> dict[str, Any]:
        return {"version": _pickles.VERSION, "text": self._text, "tables": self._tables, "figures": self._figures}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        _pickles.check_version(state, "Results")
        self._text, self._tables, self._figures = state["text"], state["tables"], state["figures"]


Outcome: TypeAlias = _native.Outcome | Stored
