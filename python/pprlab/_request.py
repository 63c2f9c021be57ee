"""Turning keyword arguments into a request for the native module."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _checks, _known, _native
from ._nodes import Nodes

_SETTINGS: dict[str, Callable[[str, object], object]] = {
    "beta": _checks.number,
    "dead_ends": _checks.text,
    "self_loop": _checks.text,
    "solver": _checks.text,
    "direction": _checks.text,
    "tolerance": _checks.number,
    "memory": _checks.whole,
    "rng_seed": _checks.whole,
}
SETTING_NAMES = tuple(_SETTINGS)
_OTHER_LIBRARIES = {
    "alpha": "1 - `beta`",
    "damping": "1 - `beta`",
    "damping_factor": "1 - `beta`",
    "personalization": "`seeds`",
    "reset_vertices": "`seeds`",
    "reset": "`restart`",
    "tol": "`tolerance`",
    "exclude_neighbors": "`exclude_neighbours`",
}
_FILTERS = ("only", "exclude", "exclude_neighbours", "side")
_INPUTS = ("blocks", "uncertain", "semantics")

Direction: TypeAlias = Literal["forward", "backward", "both"]
DeadEnds: TypeAlias = Literal["restart", "uniform", "drop"]
SelfLoop: TypeAlias = Literal["mean", "max", "unit", "none"]
Solver: TypeAlias = Literal["auto", "dense", "sparse"]
Semantics: TypeAlias = Literal["exclusive", "multiple"]
Blocks: TypeAlias = Mapping[Any, Hashable] | Iterable[Hashable]
Uncertain: TypeAlias = Mapping[Any, Iterable[Any]] | Iterable[tuple[Any, Iterable[Any]]]


def shared(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Picks from a function's `locals()` the options that all rankers share, except those that are None."""
    return {name: arguments[name] for name in (*_SETTINGS, *_INPUTS) if arguments.get(name) is not None}


def make(
    graph: _native.Graph, nodes: Nodes, algorithm: str | None, options: Mapping[str, Any], queries: int
) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    choices = {param["name"]: param["choices"] for param in _known.about(algorithm, "params", ())}
    for name in (_OTHER_LIBRARIES.keys() & given.keys()) - choices.keys():
        raise TypeError(f"`{name}` is another library's word; here it is {_OTHER_LIBRARIES[name]}")
    for name in given.keys() & _FILTERS:
        raise TypeError(f"`{name}` chooses what a ranking lists, so it goes with `rank` or `top_many`")
    request: dict[str, Any] = {"queries": queries, "blocks": None, "uncertain": None}
    for name, check in _SETTINGS.items():
        request[name] = check(f"`{name}`", given.pop(name)) if name in given else None
    if "semantics" in given and "uncertain" not in given:
        raise ValueError("`semantics` is for `uncertain` edges, and there are none")
    request["semantics"] = _checks.text("`semantics`", given.pop("semantics", "exclusive"))
    implied = _known.plainest("needs_seeds")
    if "blocks" in given:
        request["blocks"] = _blocks(graph, nodes, given.pop("blocks"))
        implied = _known.plainest("reads_blocks")
    if "uncertain" in given:
        if request["direction"] is not None:
            raise ValueError("`direction` cannot be used with `uncertain` edges, which run one way")
        request["uncertain"] = uncertain_edges(nodes, given.pop("uncertain"))
        implied = _known.plainest("reads_uncertain_edges")
    request["algorithm"] = implied if algorithm is None else _checks.text("`algorithm`", algorithm)
    # `lambda` is a keyword, so Python spells it `lambda_`.
    request["params"] = [(name.rstrip("_"), _value(name, value, choices.get(name))) for name, value in given.items()]
    return request


def _value(name: str, value: object, words: list[str] | None) -> float:
    if not words:
        return _checks.number(f"`{name}`", value)
    word = str(value).lower().replace("_", "-")
    if word not in words:
        raise ValueError(f"`{name}` must be one of {words}, not {value!r}")
    return float(words.index(word))


def of_walk(graph: _native.Graph, nodes: Nodes, caller: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The request for a method that takes the walk's settings but no ranker parameters."""
    for name in options.keys() - _SETTINGS.keys() - _OTHER_LIBRARIES.keys():
        raise TypeError(f"`{name}` is no option of `{caller}`")
    return make(graph, nodes, None, options, queries=1)


def _blocks(graph: _native.Graph, nodes: Nodes, blocks: object) -> list[str]:
    if isinstance(blocks, Mapping):
        by_number = {nodes.number(node, "in `blocks`,"): block for node, block in blocks.items()}
        for number, node in enumerate(nodes.objects):
            if number not in by_number:
                raise ValueError(f"`blocks` has no block for node {node!r}")
        listed: list[Hashable] = [by_number[number] for number in range(len(by_number))]
    elif isinstance(blocks, Iterable) and not isinstance(blocks, str) and not hasattr(blocks, "iloc"):
        listed = list(blocks)
    else:
        raise TypeError("`blocks` must be a dict from node to block, or a list with a block for each node")
    if len(listed) != graph.node_count():
        raise ValueError(f"`blocks` has {len(listed)} entries for {graph.node_count()} nodes")

    # Edges inside a block are refused here, since the native module's error would name the nodes by number.
    codes = {block: code for code, block in enumerate(dict.fromkeys(listed))}
    code_of = np.array([codes[block] for block in listed])
    sources, targets, _ = graph.edges()
    for at in np.flatnonzero(code_of[sources] == code_of[targets])[:1]:
        ends = f"{nodes.objects[sources[at]]!r} and {nodes.objects[targets[at]]!r}"
        raise ValueError(f"`blocks`: the edge between {ends} lies inside block {listed[sources[at]]!r}")
    names = [repr(block) for block in codes]
    return [names[code] for code in code_of]


def uncertain_edges(nodes: Nodes, uncertain: object) -> list[dict[str, object]]:
    shape = (
        "`uncertain` must hold (source, [target, ...]) or (source, {target: probability}) pairs, "
        "with None among the targets for no edge"
    )
    if not isinstance(uncertain, Iterable):
        raise TypeError(shape)
    edges: list[dict[str, object]] = []
    for pair in uncertain.items() if isinstance(uncertain, Mapping) else uncertain:
        if not (
            isinstance(pair, (tuple, list)) and len(pair) == 2 and isinstance(pair[1], (tuple, list, set, Mapping))
        ):
            raise TypeError(f"{shape}, not {pair!r}")
        source, candidates = pair
        targets = [nodes.number(node, "in `uncertain`,") for node in candidates if node is not None]
        optional = len(targets) < len(candidates)
        edge = {"source": nodes.number(source, "in `uncertain`,"), "targets": targets, "optional": optional}
        if isinstance(candidates, Mapping):
            chances = {node: _checks.number("a probability", chance) for node, chance in candidates.items()}
            edge |= {"none": chances.pop(None, None), "chances": list(chances.values())}
        edges.append(edge)
    return edges
