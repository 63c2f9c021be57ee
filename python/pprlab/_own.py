"""Rankers written as Python functions."""

import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._graph import Graph
from ._ranking import Ranking

Function: TypeAlias = Callable[..., Any]
Rankers: TypeAlias = Mapping[str, Function] | Iterable[Function] | Function
_Score: TypeAlias = Callable[[list[tuple[int, float]]], NDArray[np.float64]]


class OwnRanker:
    def __init__(self, name: str, function: Function) -> None:
        if not callable(function):
            raise TypeError(f"the ranker {name!r} must be a function, not {function!r}")
        self.name = name
        self.function = function
        signature = inspect.signature(function)
        extras = list(signature.parameters.values())[2:]
        self.takes_beta = any(extra.name == "beta" for extra in extras)
        self.defaults = {extra.name: extra.default for extra in extras if _is_tunable(extra)}
        try:
            signature.bind("graph", "seeds", **({"beta": 0.0} if self.takes_beta else {}))
        except TypeError as cause:
            raise TypeError(f"the ranker {name!r} must take (graph, seeds), and have defaults for the rest") from cause

    def request(self) -> dict[str, object]:
        params = [(name, float(default)) for name, default in self.defaults.items()]
        return {"name": self.name, "params": params, "fit": self.fit}

    def fit(self, native: _native.Graph, beta: float, values: list[float]) -> _Score:
        graph = Graph._of_native(native)
        labels = graph._nodes
        keywords: dict[str, float] = {"beta": beta} if self.takes_beta else {}
        for (name, default), value in zip(self.defaults.items(), values, strict=True):
            keywords[name] = int(value) if isinstance(default, int) and value.is_integer() else value

        def score(seeds: list[tuple[int, float]]) -> NDArray[np.float64]:
            answer = self.function(graph, {labels.objects[number]: weight for number, weight in seeds}, **keywords)
            return self._as_array(answer, graph)

        return score

    def _as_array(self, answer: Any, graph: Graph) -> NDArray[np.float64]:
        if isinstance(answer, Ranking):
            answer = answer.scores if answer._nodes is graph._nodes else self._in_order(answer.to_dict(), graph)
        elif isinstance(answer, Mapping) or hasattr(answer, "iloc"):
            answer = self._in_order(dict(answer.items()), graph)
        scores = np.asarray(answer)
        if scores.dtype.kind not in "biuf":
            raise TypeError(f"the ranker {self.name!r} must return an array, dict or Ranking, not {answer!r:.80}")
        if scores.shape != (len(graph),):
            raise ValueError(f"the ranker {self.name!r} returned scores of shape {scores.shape} for {len(graph)} nodes")
        if not np.isfinite(scores).all():
            raise ValueError(f"the ranker {self.name!r} returned a score that is not a finite number")
        return scores.astype(np.float64)

    def _in_order(self, by_node: Mapping[Any, Any], graph: Graph) -> NDArray[np.float64]:
        """The nodes that are left out rank last."""
        lowest = min(by_node.values(), default=0)
        scores = np.full(len(graph), 0.0 if lowest >= 0 else 2.0 * lowest)
        for node, score in by_node.items():
            # A number could be a position or an id, and taking it for the wrong one would go unnoticed.
            if not isinstance(node, str) or node not in graph:
                raise KeyError(f"the ranker {self.name!r} scored {node!r}, which is not among graph.nodes")
            scores[graph.index(node)] = score
        return scores


def _is_tunable(parameter: inspect.Parameter) -> bool:
    is_number = isinstance(parameter.default, numbers.Real) and not isinstance(parameter.default, bool)
    return is_number and parameter.name != "beta"


def by_name(functions: Rankers | None, argument: str) -> list[tuple[str, Function]]:
    if functions is None:
        return []
    if isinstance(functions, Mapping):
        return [(_checks.text(f"a name in `{argument}`", name), function) for name, function in functions.items()]
    found = []
    for function in functions if isinstance(functions, Iterable) and not isinstance(functions, str) else [functions]:
        name = getattr(function, "__name__", "")
        if not name.isidentifier():
            raise TypeError(
                f"{function!r} is no function with a name; give `{argument}` as a dict from name to function"
            )
        found.append((name, function))
    return found


def collect(rankers: Rankers | None) -> list[OwnRanker]:
    return [OwnRanker(name, function) for name, function in by_name(rankers, "rankers")]
