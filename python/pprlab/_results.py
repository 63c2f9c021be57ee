"""What an experiment returns, and how that shows in a notebook."""

import base64
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _files, _native
from ._outcome import Outcome, Stored

if TYPE_CHECKING:
    import pandas
    import polars

_SHOWN_ROWS = 20


def _html_table(header: Sequence[str], rows: Iterable[Iterable[object]], caption: str) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        texts = (f"{cell:.4g}" if isinstance(cell, float) else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><caption>{escape(caption)}</caption>{line('th', header)}{body}</table>"


class Table:
    """One of a run's tables. `table[column]` is a NumPy array, and iterating gives each row as a dict.

    A missing number is NaN, and missing text is empty.
    """

    def __init__(self, outcome: Outcome, name: str) -> None:
        self._outcome = outcome
        self.name = name

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        columns = self._outcome.table(self.name).items()
        return {name: np.array(values, object) if isinstance(values, list) else values for name, values in columns}

    @property
    def columns(self) -> list[str]:
        """The column names."""
        return list(self._columns)

    def to_pandas(self) -> "pandas.DataFrame":
        """A copy as a pandas DataFrame."""
        import pandas

        return pandas.DataFrame(self._columns)

    def to_polars(self) -> "polars.DataFrame":
        """A copy as a polars DataFrame."""
        import polars

        return polars.DataFrame(self._outcome.table(self.name), nan_to_null=True)

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self._columns:
            raise KeyError(f"table {self.name} has no column {column!r}, only {self.columns}")
        return self._columns[column]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in zip(*(values.tolist() for values in self._columns.values()), strict=True):
            yield dict(zip(self._columns, row, strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (Stored.of(self._outcome, tables=[self.name]), self.name)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows of {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        rows = zip(*(values[:_SHOWN_ROWS].tolist() for values in self._columns.values()), strict=True)
        return _html_table(self.columns, rows, f"{self.name}: {min(len(self), _SHOWN_ROWS)} of {len(self)} rows")


class Figure:
    """One of a run's figures."""

    def __init__(self, outcome: Outcome, name: str) -> None:
        self._outcome = outcome
        self.name = name

    @cached_property
    def svg(self) -> str:
        """The figure as an SVG document."""
        return self._outcome.figure(self.name, "svg").decode()

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Writes SVG, PNG or PDF, by the extension of `path`."""
        _files.write(path, self._outcome.figure(self.name, Path(path).suffix.lstrip(".").lower()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Figure, (Stored.of(self._outcome, figures=[self.name]), self.name)

    def __repr__(self) -> str:
        return f"<Figure {self.name}>"

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_png_(self) -> bytes:
        return self._outcome.figure(self.name, "png")


@dataclass(frozen=True)
class Verdict:
    """A spec's claim, whether it held, and what was measured."""

    statement: str
    verdict: str
    finding: str


class Results:
    """A finished run. It prints like the command line's output, and a notebook shows its verdicts and figures.

    Attributes:
        title: The spec's title.
        folder: Where the files were written.
        tables: The tables, by name. `summary` is the main one, and `trials` has every trial of a seed experiment.
        figures: The figures, by name.
        verdicts: One for each claim of the spec.
    """

    title: str
    folder: Path
    tables: dict[str, Table]
    figures: dict[str, Figure]
    verdicts: list[Verdict]

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome: Outcome = outcome
        self.title = outcome.title()
        self.folder = outcome.folder()
        self.tables = {name: Table(outcome, name) for name in outcome.table_names()}
        self.figures = {name: Figure(outcome, name) for name in outcome.figure_names()}
        claims = self.tables.get("claims", ())
        self.verdicts = [Verdict(row["statement"], row["verdict"], row["finding"]) for row in claims]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_outcome": Stored.of(self._outcome)}

    def __str__(self) -> str:
        return self._outcome.text()

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: tables {', '.join(self.tables)}; figures {', '.join(self.figures)}>"

    def _repr_html_(self) -> str:
        parts = [f"<h3>{escape(self.title)}</h3>"]
        for figure in self.figures.values():
            # As an image, since notebooks strip inline SVG from output that they do not trust.
            data = base64.b64encode(figure.svg.encode()).decode()
            parts.append(f'<img alt="{escape(figure.name)}" src="data:image/svg+xml;base64,{data}">')
        if self.verdicts:
            rows = ((found.verdict, found.statement, found.finding) for found in self.verdicts)
            parts.append(_html_table(["verdict", "claim", "finding"], rows, "Claims"))
        parts.append(f"<p>Tables: {escape(', '.join(self.tables))}. Files: {escape(str(self.folder))}</p>")
        return "".join(parts)
