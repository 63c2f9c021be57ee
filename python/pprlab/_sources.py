"""Recognising what the caller gave as a graph."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arrays, _checks, _libraries, _native, _tables
from ._edges import USUAL_WEIGHT, Edges, Options
from ._nodes import Integers, Labels, Nodes


@dataclass
class Loaded:
    graph: _native.Graph
    nodes: Nodes
    # For a file, how it was read.
    summary: str | None = None
    # For a bipartite graph, each node's side.
    sides: list[str] | None = None
    # For a source in memory, how many of its edges added their weights to an earlier one's.
    repeats: int = 0


def _is_a(source: object, module: str, *names: str) -> bool:
    """`isinstance` without an import: a caller who has such an object has already imported its module."""
    return module in sys.modules and isinstance(source, tuple(getattr(sys.modules[module], name) for name in names))


def load(source: Any, options: Options, order: Iterable[Any] | None = None) -> Loaded:
    if options.directed is not None:
        options.directed = _checks.flag("`directed`", options.directed)
    if isinstance(options.columns, str) or (options.columns is not None and len(options.columns) not in (2, 3)):
        raise ValueError(f"`columns` must be (source, target) or (source, target, weight), not {options.columns!r}")
    options.columns = None if options.columns is None else list(options.columns)
    for name in ("bipartite", "matrix", "comments"):
        setattr(options, name, _checks.flag(f"`{name}`", getattr(options, name)))
    if options.repeats not in ("add", "once"):
        raise ValueError(f'`repeats` must be "add" or "once", not {options.repeats!r}')
    if isinstance(source, (str, os.PathLike)):
        if order is not None:
            raise ValueError("`nodes` is for edges in memory, and this is a file")
        return _read(source, options)
    for name, is_given in {
        "header": options.header,
        "delimiter": options.delimiter,
        "comments": not options.comments,
    }.items():
        if is_given:
            raise ValueError(f"`{name}` is for files, and this is a {type(source).__name__}")
    edges = _edges_of(source, options)
    if order is not None:
        edges.put_in_order(order)
    if options.repeats == "once":
        edges.drop_repeats()
    graph = edges.build(options.repeats == "once")
    nodes = Nodes(edges.nodes)
    nodes.are_shuffled_numbers = isinstance(source, np.ndarray) and order is None and edges.has_shuffled_numbers()
    return Loaded(graph, nodes, sides=edges.sides, repeats=edges.count_repeats(graph))


def _edges_of(source: Any, options: Options) -> Edges:
    kind = type(source).__name__
    is_pandas = _is_a(source, "pandas", "DataFrame")
    # `DataFrame.pivot` gives the column axis a name.
    is_pivot = is_pandas and options.bipartite and options.columns is None and source.columns.name is not None
    if isinstance(source, np.ndarray):
        return _arrays.from_numpy(source, options)
    if is_pandas and options.columns is None and not (options.matrix or is_pivot):
        _tables.refuse_crosstab(source)
    if is_pandas and (options.matrix or is_pivot):
        return _arrays.from_labelled_matrix(source, options)
    is_sparse = "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source)
    if options.matrix and not is_sparse:
        library = type(source).__module__.partition(".")[0].replace("builtins", "plain")
        raise ValueError(f"`matrix` is for files, NumPy arrays and pandas tables, and this is a {library} {kind}")
    if is_pandas or _is_a(source, "polars", "DataFrame"):
        return _tables.from_table(source, options).as_listed(options)
    if options.columns is not None:
        raise ValueError(f"`columns` is for tables, arrays and files, and this is a {kind}")
    if is_sparse:
        return _arrays.from_scipy(source, options)
    for module, edges_from in {"networkx": _libraries.from_networkx, "igraph": _libraries.from_igraph}.items():
        if _is_a(source, module, "Graph"):
            if options.bipartite:
                raise ValueError(f"`bipartite` is not for a graph of {module}, whose nodes are already distinct")
            return edges_from(source, options.weight, options.directed)
    if isinstance(source, Iterable) and not isinstance(source, (bytes, Mapping)):
        return _tables.from_tuples(source, options.weight).as_listed(options)
    raise TypeError(
        f"cannot make a graph of a {kind}; give a NetworkX or igraph graph, a SciPy sparse matrix, a NumPy array, a "
        "pandas or polars DataFrame, a list of edges, or a path"
    )


def _read(path: "str | os.PathLike[str]", options: Options) -> Loaded:
    if 0 in (options.columns or ()):
        raise ValueError("`columns` counts a file's columns from 1")
    weight = "none" if options.weight is None else str(options.weight)
    reading = {
        "directed": options.directed,
        "bipartite": options.bipartite,
        "matrix": options.matrix,
        "no_comments": not options.comments,
        "repeats_once": options.repeats == "once",
        "header": None if options.header is None else _checks.flag("`header`", options.header),
        "delimiter": None if options.delimiter is None else _checks.text("`delimiter`", options.delimiter),
        "columns": [str(column) for column in options.columns or ()],
        "weight": None if options.weight is USUAL_WEIGHT else weight,
    }
    file = _native.read(os.path.expanduser(path), reading)
    for warning in file["warnings"]:
        _checks.warn(warning)
    nodes = Integers(file["graph"]) if file["has_integer_ids"] else Labels(file["graph"])
    return Loaded(file["graph"], nodes, file["summary"], file["sides"])
