"""The known datasets by name, as graphs, ratings and groups.

They are fetched and verified as for a spec, and all ids are strings. Each function takes `data_dir`, where datasets are
kept, and `offline`, which forbids a download.

>>> import pprlab
>>> graph = pprlab.datasets.graph("synthetic-blocks")
>>> groups = pprlab.datasets.groups("synthetic-blocks")
>>> all(member in graph for members in groups.values() for member in members)
True
"""

import os
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._graph import Graph

__all__ = ["graph", "groups", "names", "ratings"]

_Folder: TypeAlias = "str | os.PathLike[str] | None"


def names() -> dict[str, str]:
    """Maps each dataset's name to its contents: "graph", "groups" (a graph with groups), "ratings" or "split"."""
    return dict(_native.Datasets.names())


def graph(name: str, kind: str | None = None, *, data_dir: _Folder = None, offline: bool = False) -> Graph:
    """A dataset's graph, as the experiments use it.

    For ratings, `kind` chooses the graph as `grid.graph` does in a spec; the default is "um" (user–movie). Items keep
    their ids, and users get ids like "user:7".
    """
    kind = None if kind is None else _checks.text("`kind`", kind)
    return Graph._of_native(_open(data_dir, offline).graph(_checks.text("`name`", name), kind))


def ratings(
    name: str, part: Literal["train", "test"] | None = None, *, data_dir: _Folder = None, offline: bool = False
) -> dict[str, NDArray[Any]]:
    """The columns "user", "item" and "rating", for `pandas.DataFrame`. A split needs `part`, and has no rating."""
    columns = _open(data_dir, offline).ratings(_checks.text("`name`", name), part)
    return {key: np.array(values, object) if isinstance(values, list) else values for key, values in columns.items()}


def groups(name: str, *, data_dir: _Folder = None, offline: bool = False) -> dict[str, list[str]]:
    """Each group's members, which are nodes of `graph(name)`."""
    return dict(_open(data_dir, offline).groups(_checks.text("`name`", name)))


def _open(data_dir: _Folder, offline: bool) -> _native.Datasets:
    folder = None if data_dir is None else os.path.expanduser(data_dir)
    return _native.Datasets(folder, _checks.flag("`offline`", offline))
