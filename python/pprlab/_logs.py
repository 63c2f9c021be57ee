"""Interactions in memory as files, so that the one reader of logs decides what their columns mean."""

import csv
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

_ROLES = ("user", "item", "rating", "timestamp")


def as_path(data: Any, argument: str, folder: Path) -> str:
    """A path as it is, and anything else written into `folder`."""
    if isinstance(data, (str, os.PathLike)):
        return os.path.expanduser(data)
    return _written(*_table(data, argument), argument, folder)


def lists_as_path(data: Any, argument: str, folder: Path) -> str:
    """Writes recommendation lists into `folder`. A dict's items are in the order of their ranks."""
    header, rows = _table(data, argument)
    if isinstance(data, Mapping):
        ranks = (rank for items in data.values() for rank in range(1, len(items) + 1))
        header, rows = [*header, "rank"], ((*row, rank) for row, rank in zip(rows, ranks, strict=True))
    elif not hasattr(data, "columns") and not hasattr(data, "tocoo"):
        raise TypeError("`lists` must be a path, a table with named columns, a sparse matrix of scores, or a dict")
    return _written(header, rows, argument, folder)


def _written(header: list[str], rows: Iterable[Iterable[Any]], argument: str, folder: Path) -> str:
    path = folder / f"{argument}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        # Quoted, so that no id is taken for a comment.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(header)
        writer.writerows(rows)
    return str(path)


def _table(data: Any, argument: str) -> tuple[list[str], Iterable[Iterable[Any]]]:
    if hasattr(data, "tocoo"):
        entries = data.tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        columns = [entries.row.tolist(), entries.col.tolist(), entries.data.astype(float).tolist()]
        return list(_ROLES[:3]), zip(*columns, strict=True)
    if hasattr(data, "columns"):
        return _of_frame(data, argument)
    if isinstance(data, np.ndarray):
        raise TypeError(
            f"`{argument}` is an array, whose rows may be users or pairs; give scipy.sparse.csr_array({argument}) "
            f"for the one, or {argument}.tolist() for the other"
        )
    if isinstance(data, Mapping):
        for user, items in data.items():
            if isinstance(items, str) or not isinstance(items, Iterable):
                raise TypeError(f"`{argument}` must give each user a list of items, and {user!r} has {items!r}")
        return list(_ROLES[:2]), ((_cell(user), _cell(item)) for user, items in data.items() for item in items)
    rows = list(data) if isinstance(data, Iterable) else [data]
    for row in rows:
        if not isinstance(row, (tuple, list)) or not 2 <= len(row) <= len(_ROLES) or len(row) != len(rows[0]):
            raise TypeError(
                f"`{argument}` must be a path, a table, a sparse matrix, a dict from user to items, or rows that are "
                f"all (user, item[, rating[, time]]), not {row!r:.80}"
            )
    return list(_ROLES[: len(rows[0]) if rows else 2]), (map(_cell, row) for row in rows)


def _of_frame(frame: Any, argument: str) -> tuple[list[str], Iterable[Iterable[Any]]]:
    # A pyarrow table's `columns` are the arrays themselves.
    is_arrow = hasattr(frame, "schema") and hasattr(frame, "to_pydict")
    names = list(frame.column_names if is_arrow else frame.columns)
    if any(name is not None for name in getattr(getattr(frame, "index", None), "names", ())):
        raise ValueError(f"the index of `{argument}` may hold its users or items; call reset_index()")
    if len(set(names)) < len(names):
        raise ValueError(f"the columns of `{argument}`, {names}, do not all have different names")
    is_unnamed = names == list(range(len(names)))
    if is_unnamed and len(names) > len(_ROLES):
        raise ValueError(f"`{argument}` has {len(names)} columns without names; give a matrix of users as a sparse one")
    columns = [map(_cell, frame[name].to_pylist() if is_arrow else frame[name].to_list()) for name in names]
    return list(_ROLES[: len(names)] if is_unnamed else map(str, names)), zip(*columns, strict=True)


def _cell(value: Any) -> Any:
    """A missing value is empty, and 7.0 is 7: a column of ids turns to floats once it has held a gap."""
    if type(value) in (int, str):
        return value
    differs = value != value
    if value is None or not isinstance(differs, (bool, np.bool_)) or differs:
        return ""
    if isinstance(value, (numbers.Real, np.bool_)):
        return int(value) if float(value).is_integer() else float(value)  # type: ignore[arg-type]
    return str(value)
