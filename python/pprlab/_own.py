"""Rankers written as Python functions."""

import functools
import inspect
import json
import math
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
_Score: TypeAlias = Callable[[list[tuple[int, float]], str | None], NDArray[np.float64]]

# The experiment gives these to a function that has a parameter of that name.
SUPPLIED = ("beta", "user")


class OwnRanker:
    """A function of a graph and seeds. `keywords` are the further parameters that a spec will give it."""

    def __init__(self, name: str, function: Function, keywords: Iterable[str] = ()) -> None:
        if not callable(function):
            raise TypeError(f"the ranker {name!r} must be a function, not {function!r}")
        self.name = name
        self.function = function
        signature = inspect.signature(function)
        self.extras = dict(list(signature.parameters.items())[2:])
        self.defaults = {extra.name: extra.default for extra in self.extras.values() if _is_tunable(extra)}
        given = [*(name for name in SUPPLIED if name in self.extras), *map(self.spelling, keywords)]
        try:
            signature.bind("graph", "seeds", **dict.fromkeys(given))
        except TypeError as cause:
            advice = "and have a default for each other parameter that the spec does not give"
            raise TypeError(f"the ranker {name!r} must take (graph, seeds), {advice}: {cause}") from cause

    def spelling(self, key: str) -> str:
        """The parameter that a spec's key stands for. Keys are in lower case, and `lambda` can only be `lambda_`."""
        if key == "user":
            raise TypeError("the parameter `user` gets each trial's user, so a spec cannot set it")
        for name in self.extras:
            if key in (name, name.lower().rstrip("_")):
                return name
        if any(extra.kind is extra.VAR_KEYWORD for extra in self.extras.values()):
            return key
        raise TypeError(f"the ranker {self.name!r} has no parameter `{key}`, only: {', '.join(self.extras) or 'none'}")

    def request(self, declared: Iterable[str] | None = None) -> dict[str, object]:
        """This ranker as the native module takes it. The `declared` parameters are numbers that can be tuned."""
        keys = list(self.defaults if declared is None else declared)
        params = [(key, float(self.defaults.get(self.spelling(key), math.nan))) for key in keys]
        return {"name": self.name, "params": params, "fit": functools.partial(self.fit, keys)}

    def fit(
        self, keys: list[str], native: _native.Graph, beta: float, values: list[float], others: list[tuple[str, str]]
    ) -> _Score:
        graph = Graph._of_native(native)
        labels = graph._nodes
        keywords: dict[str, object] = {"beta": beta} if "beta" in self.extras else {}
        for name, value in zip(map(self.spelling, keys), values, strict=True):
            if not math.isnan(value):
                is_whole = isinstance(self.defaults.get(name), int) and value.is_integer()
                keywords[name] = int(value) if is_whole else value
        keywords |= {self.spelling(key): json.loads(text) for key, text in others}

        def score(seeds: list[tuple[int, float]], user: str | None) -> NDArray[np.float64]:
            weights = {labels.objects[number]: weight for number, weight in seeds}
            of_user = {"user": user} if "user" in self.extras else {}
            return self._as_array(self.function(graph, weights, **keywords, **of_user), graph)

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
        """Turns scores by node into an array. Nodes without a score rank last."""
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
    return is_number and parameter.name not in SUPPLIED


def by_name(functions: Rankers | None, argument: str) -> list[tuple[str, Function]]:
    if functions is None:
        return []
    if isinstance(functions, Mapping):
        return [(_checks.text(f"a name in `{argument}`", name), function) for name, function in functions.items()]
    found = []
    for function in functions if isinstance(functions, Iterable) and not isinstance(functions, str) else [functions]:
        name = getattr(function, "__name__", "")
        if not name.isidentifier():
            raise TypeError(f"{function!r} is not a named function; give `{argument}` as a dict from name to function")
        found.append((name, function))
    return found


def collect(rankers: Rankers | None) -> list[OwnRanker]:
    return [OwnRanker(name, function) for name, function in by_name(rankers, "rankers")]
