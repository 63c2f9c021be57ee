"""Finding a DataFrame's source and target columns with the file reader, so that tables and files are read alike."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from . import _native

# The file reader inspects at most this many rows. A wide table passes it fewer, for speed.
_MOST_ROWS = 200_000
_MOST_CELLS = 600_000
_FEWEST_ROWS = 200


@dataclass(frozen=True)
class Layout:
    ends: list[Hashable]
    weight: Hashable | None
    has_named_ends: bool
    undirected: bool
    bipartite: bool
    # Warnings about the source and target columns, and about the unused ones.
    warnings: list[str]


def _as_written(column: Any, rows: int) -> list[str]:
    head = column.head(rows)
    is_missing = head.is_null() if hasattr(head, "is_null") else head.isna()
    return ["" if missing else str(value) for value, missing in zip(head.to_list(), is_missing.to_list(), strict=True)]


def _ask(names: Sequence[Hashable], rows: Sequence[Sequence[str]]) -> dict[str, Any]:
    try:
        return _native.table_layout(names, rows, find_weight=True)
    except ValueError:
        # A DataFrame has its own rule for weights, so an unclear weight column is harmless if the ends are clear.
        with suppress(ValueError):
            found = _native.table_layout(names, rows, find_weight=False)
            if found["has_named_ends"] or len(names) == 2:
                return found
        raise


def _without_weights(names: Sequence[Hashable], rows: Sequence[Sequence[str]]) -> list[str]:
    """The file reader's warnings, except those about weights, for which a DataFrame has its own."""
    if len(names) == 2 and not {"head", "tail"} <= {str(name).lower() for name in names}:
        return []
    # The reader may fail here if it needed the weight column to identify the ends.
    with suppress(ValueError):
        return list(_native.table_layout(names, rows, find_weight=False)["warnings"])
    return []


def of(table: Any, names: Sequence[Hashable]) -> Layout:
    """How a file of these columns of `table` would be read."""
    count = max(_FEWEST_ROWS, min(_MOST_ROWS, _MOST_CELLS // max(len(names), 1)))
    rows = list(zip(*(_as_written(table[name], count) for name in names), strict=True))
    found = _ask(names, rows)
    return Layout(
        ends=[names[found["source"]], names[found["target"]]],
        weight=None if found["weight"] is None else names[found["weight"]],
        has_named_ends=found["has_named_ends"],
        undirected=found["undirected"],
        bipartite=found["bipartite"],
        warnings=_without_weights(names, rows),
    )


def has_weights(array: Any) -> bool:
    """Whether the file reader would take this array's third column for weights."""
    rows = [["a", "b", str(value)] for value in array[:_FEWEST_ROWS, 2].tolist()]
    try:
        return _native.table_layout(["0", "1", "2"], rows, find_weight=True)["weight"] is not None
    except ValueError:
        # Building the edges will raise a more exact error.
        return True
