"""Paths from the seeds."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ._nodes import Nodes


class Route(NamedTuple):
    """A path from a seed, with the share of its last node's score that it contributes."""

    nodes: list[Any]
    share: float


def convert(routes: Iterable[Mapping[str, Any]], nodes: Nodes) -> list[Route]:
    return [Route([nodes.at(at) for at in route["nodes"]], route["share"]) for route in routes]
