"""Recognising what the caller gave as a graph."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _checks, _libraries, _native, _tables
from ._edges import USUAL_WEIGHT, Edges, Options
from ._nodes import Labels, Nodes


@dataclass
class Loaded:
    graph: _native.Graph
    nodes: Nodes
    # For a file, how it was read.
    summary: str | None = None
    # For a bipartite file, each node's side.
    sides: list[str] | None = None


def _is_a(source: object, module: str, *names: str) -> bool:
    """Whoever has such an object has imported its module."""
    return module in sys.modules and isinstance(source, tuple(getattr(sys.modules[module], name) for name in names))


def load(source: Any, options: Options) -> Loaded:
    if options.directed is not None:
        options.directed = _checks.flag("`directed`", options.directed)
    if isinstance(options.columns, str) or (options.columns is not None and len(options.columns) not in (2, 3)):
        raise ValueError(f"`columns` must be (source, target) or (source, target, weight), not {options.columns!r}")
    options.columns = None if options.columns is None else list(options.columns)
    if isinstance(source, (str, os.PathLike)):
        return _read(source, options)
    for name in ("header", "delimiter", "bipartite", "matrix"):
        if getattr(options, name) not in (None, False):
            raise ValueError(f"`{name}` is for files, and this is a {type(source).__name__}")
    edges = _edges_of(source, options)
    return Loaded(edges.build(), Nodes(edges.nodes))


def _edges_of(source: Any, options: Options) -> Edges:
    if _is_a(source, "pandas", "DataFrame") or _is_a(source, "polars", "DataFrame"):
        edges = _tables.from_table(source, options)
    elif options.columns is not None:
        raise ValueError(f"`columns` is for tables and files, and this is a {type(source).__name__}")
    elif _is_a(source, "networkx", "Graph"):
        return _libraries.from_networkx(source, options.weight, options.directed)
    elif _is_a(source, "igraph", "Graph"):
        return _libraries.from_igraph(source, options.weight, options.directed)
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return _libraries.from_scipy(source, options.weight, options.directed)
    elif isinstance(source, np.ndarray):
        raise TypeError(
            "a NumPy array may be a matrix or a list of edges; give scipy.sparse.csr_array(array) or array.tolist()"
        )
    elif isinstance(source, Iterable) and not isinstance(source, (bytes, Mapping)):
        edges = _tables.from_tuples(source, options.weight)
    else:
        raise TypeError(
            f"cannot make a graph of a {type(source).__name__}; give a NetworkX or igraph graph, a SciPy sparse "
            "matrix, a pandas or polars DataFrame, a list of edges, or a path"
        )
    edges.undirected = options.directed is False
    return edges


def _in_python(advice: str) -> str:
    return advice.replace("=true", "=True").replace("=false", "=False").replace('weight="none"', "weight=None")


def _read(path: "str | os.PathLike[str]", options: Options) -> Loaded:
    if 0 in (options.columns or ()):
        raise ValueError("`columns` counts a file's columns from 1")
    weight = "none" if options.weight is None else str(options.weight)
    reading = {
        "directed": options.directed,
        "bipartite": _checks.flag("`bipartite`", options.bipartite),
        "matrix": _checks.flag("`matrix`", options.matrix),
        "header": None if options.header is None else _checks.flag("`header`", options.header),
        "delimiter": None if options.delimiter is None else _checks.text("`delimiter`", options.delimiter),
        "columns": [str(column) for column in options.columns or ()],
        "weight": None if options.weight is USUAL_WEIGHT else weight,
    }
    try:
        file = _native.read(os.path.expanduser(path), reading)
    except ValueError as cause:
        raise ValueError(_in_python(str(cause))) from None
    for warning in file["warnings"]:
        _checks.warn(_in_python(warning))
    return Loaded(file["graph"], Labels(file["graph"]), file["summary"], file["sides"])
