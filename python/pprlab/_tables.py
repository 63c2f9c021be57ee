"""Edges from pandas and polars tables, and from lists of tuples."""

import datetime
import numbers
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from . import _layout, _native
from ._checks import warn
from ._edges import USUAL_WEIGHT, Edges, Options, between, holds_exactly, weights_from


def _named(wanted: str, names: Sequence[Hashable]) -> Hashable | None:
    return wanted if wanted in names else next((name for name in names if str(name).lower() == wanted), None)


def _find_layout(table: Any, weight: Hashable) -> _layout.Layout:
    others = [name for name in table.columns if name != weight]
    if len(others) < 2:
        _refuse_index(table)
        raise ValueError(f"a table of edges needs two columns for their ends, and this has {others}")
    try:
        layout = _layout.of(table, others)
    except ValueError:
        _refuse_index(table)
        raise
    if not layout.has_named_ends:
        _refuse_index(table)
        if len(others) > 2 and not layout.warnings:
            warn(f"{layout.ends} are taken for the ends of the edges; `columns` decides otherwise")
    for warning in layout.warnings:
        warn(warning)
    return layout


def _refuse_index(table: Any) -> None:
    names = list(table.index.names) if hasattr(table, "index") else []
    if len(names) > 1 or any(name is not None for name in names):
        raise ValueError(f"the index {names} may hold ends of the edges; call reset_index(), or give `columns`")


def _is_numeric(column: Any) -> bool:
    return bool(column.dtype.is_numeric() if hasattr(column.dtype, "is_numeric") else column.dtype.kind in "iuf")


def refuse_crosstab(table: Any) -> None:
    """Refuses a numeric pandas table that looks like a matrix: its axes share labels, or both have a name."""
    are_numbers = all(kind.kind in "biuf" for kind in table.dtypes)
    shares_names = table.index.dtype.kind == "O" and not set(table.index).isdisjoint(table.columns)
    if (
        are_numbers
        and table.index.nlevels == 1
        and (shares_names or None not in (table.index.name, table.columns.name))
    ):
        raise ValueError("this table's rows and columns both name nodes; for an adjacency matrix give matrix=True")


def _refuse_matrix(table: Any, is_bipartite: bool) -> None:
    names = list(table.columns)
    if not hasattr(table, "index") or not all(table[name].dtype.kind in "biuf" for name in names):
        return
    if list(table.index[: len(names) + 1]) == names != [0, 1]:
        raise ValueError("this table's rows and columns have the same names; for an adjacency matrix give matrix=True")
    if is_bipartite and table.index.nlevels == 1 and table.index.dtype.kind == "O" and len(table):
        raise ValueError(
            "this table has named rows and holds only numbers; give matrix=True if its rows and columns are the two "
            "sides, or else `columns`"
        )


def _ids(column: Any) -> list[Any]:
    missing = column.null_count() if hasattr(column, "null_count") else column.isna().sum()
    if missing:
        raise ValueError(f"column {column.name!r} has {missing} missing value(s); drop or fill those rows")
    if "float" in str(column.dtype).lower():
        numbers = np.asarray(column.to_numpy())
        if numbers.dtype.kind == "f" and not holds_exactly(numbers).all():
            raise ValueError(
                f"column {column.name!r} has ids as floats, and floats cannot hold ids as large as "
                f"{np.abs(numbers).max():.0f}, so some may have merged; read them again as text or as Int64"
            )
    return list(column.to_list())


def from_table(table: Any, options: Options) -> Edges:
    names = list(table.columns)
    if len(set(names)) < len(names):
        raise ValueError(f"the table's columns {names} do not all have different names")
    if options.columns is None:
        _refuse_matrix(table, options.bipartite)
    is_unstated = options.weight is USUAL_WEIGHT
    weight = _named(USUAL_WEIGHT, names) if options.weight == USUAL_WEIGHT else options.weight
    _require(table, [*(options.columns or ()), *([] if weight is None else [weight])])
    layout = None if options.columns else _find_layout(table, weight)
    chosen = list(layout.ends if layout else options.columns or ())
    if len(chosen) == 2 or not is_unstated:
        chosen[2:] = [] if weight is None else [weight]
    if layout is None and len(names) > len(chosen) and options.directed is None:
        # The ends are settled, but another column may say that the edges are undirected.
        with suppress(ValueError):
            layout = _layout.of(table.head(200), names)

    edges = between(_ids(table[chosen[0]]), _ids(table[chosen[1]]))
    _warn_of_ids(edges, chosen[:2], options.bipartite)
    if len(chosen) == 3:
        edges.weights = weights_from(table[chosen[2]].to_numpy(), chosen[2])
    elif is_unstated:
        _warn_of_unused_weight(table, chosen, layout)
    if layout and layout.undirected and options.directed is None and not options.bipartite:
        warn("a column calls edges undirected, but a DataFrame is read as directed; give directed=False or True")
    if layout and layout.bipartite and not options.bipartite:
        warn(f"the columns {chosen[:2]} hold two kinds of nodes; bipartite=True keeps them apart, as in a file")
    return edges


def _require(table: Any, wanted: Iterable[Hashable]) -> None:
    for name in wanted:
        if name not in list(table.columns):
            raise KeyError(f"the table has no column {name!r}, only {list(table.columns)}")


def _warn_of_unused_weight(table: Any, ends: Sequence[Hashable], layout: _layout.Layout | None) -> None:
    unused = [name for name in table.columns if name not in ends and _is_numeric(table[name])]
    unused = [name for name in unused if not str(name).lower().startswith(("is_", "directed"))]
    if layout and layout.weight in unused:
        warn(f"every edge weighs 1, unlike in a file; weight={layout.weight!r} uses that column, or give weight=None")
    elif unused:
        warn(f"every edge weighs 1; weight={unused[0]!r} would use that column, and weight=None silences this")


def _warn_of_ids(edges: Edges, ends: Sequence[Hashable], is_bipartite: bool) -> None:
    texts = {node for node in edges.nodes if isinstance(node, str)}
    if texts and len(texts) < len(edges.nodes):
        twins = [node for node in edges.nodes if isinstance(node, numbers.Real) and str(node) in texts]
        is_text = [isinstance(edges.nodes[side[0]], str) for side in (edges.sources, edges.targets)]
        if twins:
            warn(f"{len(twins)} id(s) are both a number and text, and so two nodes: {twins[0]!r} and '{twins[0]}'")
        elif is_text[0] != is_text[1] and not is_bipartite:
            warn(f"only one of the columns {ends} holds text, so 1 and '1' would be two nodes")
    if texts:
        # A date among text ids is probably an id that a spreadsheet converted.
        rows = np.bincount(np.concatenate([edges.sources, edges.targets])).tolist()
        named = zip(edges.nodes, rows, strict=True)
        ids = [(str(node), count) for node, count in named if isinstance(node, (str, datetime.date))]
        for warning in _native.id_warnings(ids):
            warn(warning)
    is_of_users = [str(name).lower().startswith(("user", "customer")) for name in ends]
    if is_of_users[0] != is_of_users[1] and not is_bipartite and np.intersect1d(edges.sources, edges.targets).size:
        warn(f"the columns {ends} share ids, which makes them the same nodes; bipartite=True keeps them apart")


def from_tuples(rows: Iterable[Any], weight: Hashable) -> Edges:
    rows = list(rows)
    for row in rows:
        if not isinstance(row, (tuple, list)) or len(row) not in (2, 3):
            raise TypeError(f"an edge is (source, target) or (source, target, weight), not {row!r}")
    if rows and getattr(rows[0], "_fields", ())[:1] == ("Index",):
        raise ValueError("these tuples start with a table's index; give the table itself")
    if len(rows) == 3 and all(isinstance(row, list) and len(row) == 3 and row[at] == 0 for at, row in enumerate(rows)):
        raise ValueError("these lists may be a matrix or three edges; give a SciPy matrix, or the edges as tuples")
    if weight not in (None, USUAL_WEIGHT):
        raise ValueError(f"a list of edges has no attribute {weight!r}: a third value is the weight")
    edges = between([row[0] for row in rows], [row[1] for row in rows])
    if weight is not None:
        edges.weights = weights_from([row[2] if len(row) == 3 else 1.0 for row in rows], "the list")
        _warn_of_keys(rows)
    return edges


def _warn_of_keys(rows: Sequence[Sequence[Any]]) -> None:
    """A NetworkX multigraph lists each edge with its key, which is 0 for the first between two nodes."""
    if not rows or not all(len(row) == 3 and type(row[2]) is int for row in rows):
        return
    weightless = sum(row[2] == 0 for row in rows)
    if weightless and 2 * weightless >= len({(row[0], row[1]) for row in rows}):
        warn(
            f"{weightless} of the {len(rows)} edges have weight 0 and are left out; if the third values are a "
            "multigraph's keys, give the multigraph itself or weight=None"
        )
