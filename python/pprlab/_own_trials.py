"""Noise models and measures written as Python functions."""

import inspect
import math
import numbers
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._graph import Graph
from ._own import Function, Rankers, by_name


def _signature(what: str, function: Function, *arguments: str) -> Mapping[str, inspect.Parameter]:
    if not callable(function):
        raise TypeError(f"{what} must be a function, not {function!r}")
    signature = inspect.signature(function)
    takes_graph = "graph" in signature.parameters and "graph" not in arguments
    try:
        signature.bind(*arguments, **({"graph": None} if takes_graph else {}))
    except TypeError as cause:
        raise TypeError(f"{what} must take ({', '.join(arguments)}), and have defaults for the rest") from cause
    return signature.parameters


def noise_request(name: str, function: Function) -> dict[str, object]:
    what = f"the noise model {name!r}"
    _signature(what, function, "graph", "members", "count", "rng")

    def draw(native: _native.Graph, members: list[int], count: int, rng_seed: int) -> list[int]:
        graph = Graph._of_native(native)
        ids = graph._nodes.objects
        nodes = function(graph, [ids[member] for member in members], count, np.random.default_rng(rng_seed))
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            raise TypeError(f"{what} must return a list of nodes, not {nodes!r:.80}")
        # A set's order differs between processes.
        nodes = sorted(nodes) if isinstance(nodes, (set, frozenset)) else list(nodes)
        for node in nodes:
            # A number could be a position or an id, and taking it for the wrong one would go unnoticed.
            if not isinstance(node, str) or node not in graph:
                raise KeyError(f"{what} returned {node!r}, which is not among graph.nodes")
        return [graph.index(node) for node in nodes]

    return {"name": name, "draw": draw}


def measure_request(name: str, function: Function) -> dict[str, object]:
    what = f"the measure {name!r}"
    parameters = _signature(what, function, "ranking", "wanted")

    def judge(native: _native.Graph, ranking: NDArray[np.uint32], wanted: list[int]) -> float | None:
        graph = Graph._of_native(native)
        ids = graph._nodes.objects
        extras = {"graph": graph} if "graph" in parameters else {}
        value = function([ids[node] for node in ranking.tolist()], {ids[node] for node in wanted}, **extras)
        if value is not None and not isinstance(value, (numbers.Real, np.bool_)):
            raise TypeError(f"{what} must return a number or None, not {value!r:.80}")
        if value is not None and not math.isfinite(value):
            raise ValueError(f"{what} returned {value}; return None for a trial that has no value")
        return None if value is None else float(value)

    lower_is_better = "lower_is_better" in parameters and parameters["lower_is_better"].default is True
    return {"name": name, "lower_is_better": lower_is_better, "judge": judge}


def requests(noise: Rankers | None, measures: Rankers | None) -> list[dict[str, object]]:
    of_noise = [noise_request(name, function) for name, function in by_name(noise, "noise")]
    return of_noise + [measure_request(name, function) for name, function in by_name(measures, "measures")]
