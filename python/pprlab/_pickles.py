"""What every pickled object has in common."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._nodes import Integers, Labels, Nodes, Texts

VERSION = 1


def check_version(state: Mapping[str, Any], what: str) -> None:
    """A Ranking that was pickled before it had a version is of version 1."""
    found = state.get("version", 1)
    if found != VERSION:
        raise ValueError(f"this pickled {what} has format version {found}, and this pprlab reads {VERSION}")


def graph_state(graph: _native.Graph, nodes: Nodes) -> dict[str, Any]:
    is_text = isinstance(nodes, (Labels, Texts)) and not isinstance(nodes, Integers)
    state = {"version": VERSION, "nodes": nodes.objects, "is_text": is_text, "edges": graph.edges()}
    return state | {"repeats_once": graph.counts_repeats_once(), "are_shuffled_numbers": nodes.are_shuffled_numbers}


def graph_from(state: Mapping[str, Any]) -> tuple[_native.Graph, Nodes]:
    sources, targets, weights = (np.ascontiguousarray(array) for array in state["edges"])
    graph = _native.Graph(len(state["nodes"]), sources, targets, weights, False, state.get("repeats_once", False))
    nodes = Texts(state["nodes"]) if state["is_text"] else Nodes(state["nodes"])
    nodes.are_shuffled_numbers = state.get("are_shuffled_numbers", False)
    return graph, nodes
