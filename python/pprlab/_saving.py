"""Saving a graph under the caller's own names for its nodes."""

import os
from numbers import Integral

from . import _native
from ._nodes import Integers, Labels, Nodes


def save(
    graph: _native.Graph, nodes: Nodes, sides: list[str] | None, path: "str | os.PathLike[str]", force: bool
) -> None:
    path = os.path.expanduser(path)
    if isinstance(nodes, Labels):
        graph.save(path, None, sides, isinstance(nodes, Integers), force)
    elif nodes.objects == range(len(nodes)):
        # The native graph's labels are its numbers.
        graph.save(path, None, sides, True, force)
    elif all(isinstance(node, Integral) and not isinstance(node, bool) for node in nodes.objects):
        graph.save(path, [str(int(node)) for node in nodes.objects], sides, True, force)
    elif all(isinstance(node, str) for node in nodes.objects):
        graph.save(path, list(nodes.objects), sides, False, force)
    else:
        kinds = " and ".join(sorted({type(node).__name__ for node in nodes.objects}))
        raise TypeError(
            f"a saved graph's nodes are all strings or all whole numbers, and these are {kinds}; pickle the graph, "
            "which keeps any nodes"
        )
