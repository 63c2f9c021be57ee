"""UPPR under several sets of uncertain edges."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native, _request
from ._nodes import Nodes
from ._seeds import Query

# The same default as the ranker `uppr` has.
_NODES_IN_A_PART = 1500


def scores(
    graph: _native.Graph,
    nodes: Nodes,
    queries: list[Query],
    scenarios: Iterable[_request.Uncertain],
    semantics: str,
    partitions: int | None,
    options: Mapping[str, Any],
) -> NDArray[np.float64]:
    if isinstance(scenarios, Mapping) or not isinstance(scenarios, Iterable):
        raise TypeError("`scenarios` must be a list, with the uncertain edges of one scenario in each entry")
    if options.get("direction") is not None:
        raise ValueError("`direction` cannot be used with uncertain edges, which run one way")
    request = _request.of_walk(graph, nodes, "what_if", options) | {"semantics": _checks.text("`semantics`", semantics)}
    edges = [_request.uncertain_edges(nodes, scenario) for scenario in scenarios]
    parts = _checks.whole("`partitions`", partitions or math.ceil(len(nodes) / _NODES_IN_A_PART))
    found = np.empty((len(queries), len(edges), len(nodes)))
    _native.what_if(graph, request, parts, queries, edges, found)
    if found.size and not -1e-9 <= found.min() <= found.max() <= 1 + 1e-9:
        _checks.warn("UPPR's series is far off here: some scores lie outside [0, 1]; `exact` has no such error")
    return found
