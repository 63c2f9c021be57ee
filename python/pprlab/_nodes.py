"""The caller's node objects and their numbers."""

import difflib
import numbers
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NoReturn

from . import _native

# Looking for near matches among more nodes than this takes over a second.
_MOST_COMPARED = 200_000


class _FixedList(list[Any]):
    """A read-only list of nodes. Score arrays follow its order, so a change would put every score on the wrong node."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("`nodes` cannot be changed; make a copy with list() or sorted()")

    sort = reverse = append = extend = insert = pop = remove = clear = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class Nodes:
    """Maps between node numbers and the caller's nodes, which may be any hashable objects."""

    # Whether the nodes are 0 to n - 1 in an accidental order, so that a vector indexed by id would be misread.
    are_shuffled_numbers = False

    def __init__(self, objects: Sequence[Any]) -> None:
        self._objects = objects

    @property
    def objects(self) -> Sequence[Any]:
        return self._objects

    def at(self, number: int) -> Any:
        return self.objects[number]

    @cached_property
    def listed(self) -> list[Any]:
        return _FixedList(self.objects)

    def __len__(self) -> int:
        return len(self.objects)

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out the cached properties, since `listed` would be unpickled as a mutable list."""
        return {"_objects": self._objects}

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        return dict(zip(self.objects, range(len(self.objects)), strict=True))

    def find(self, node: object) -> int | None:
        if isinstance(self.objects, range):
            is_node = isinstance(node, numbers.Integral) and int(node) in self.objects
            return int(node) if is_node else None  # type: ignore[call-overload]
        try:
            return self._numbers.get(node)
        except TypeError:
            return None

    def near_matches(self, node: object) -> list[Any]:
        twins = [str(node), *([int(node)] if isinstance(node, str) and node.isdecimal() else [])]
        if found := [self.at(at) for at in map(self.find, twins) if at is not None]:
            return found[:1]
        if not isinstance(node, str) or len(self) > _MOST_COMPARED:
            return []
        by_folded = {other.casefold(): other for other in self.objects if isinstance(other, str)}
        return [by_folded[near] for near in difflib.get_close_matches(node.casefold(), by_folded, 2, 0.75)]

    def hint(self, node: object) -> str:
        """Suggests near matches for an unknown node, or returns an empty string."""
        near = self.near_matches(node)
        return f"did you mean {' or '.join(map(repr, near))}?" if near else ""

    def why_missing(self, node: object) -> str:
        return f"{node!r} is not in the graph; {self.hint(node) or f'its nodes look like {self.at(0)!r}'}"

    def number(self, node: object, role: str) -> int:
        found = self.find(node)
        if found is not None:
            return found
        if not isinstance(node, Hashable):
            raise TypeError(f"{role} {node!r} cannot be a node, since it is not hashable")
        raise KeyError(f"{role} {self.why_missing(node)}")


class Texts(Nodes):
    """The ids of a file once it has been pickled. As in `Labels`, a whole number finds its text."""

    def find(self, node: object) -> int | None:
        return super().find(str(node) if isinstance(node, numbers.Integral) else node)


class Labels(Nodes):
    """The ids of a file. They stay in the native graph until someone asks for them all."""

    def __init__(self, graph: _native.Graph) -> None:
        self._graph = graph

    @cached_property
    def objects(self) -> Sequence[Any]:
        return self._graph.labels()

    def at(self, number: int) -> Any:
        return self._graph.label(number)

    def __len__(self) -> int:
        return self._graph.node_count()

    def __reduce__(self) -> tuple[Any, ...]:
        return Texts, (self.objects,)

    def find(self, node: object) -> int | None:
        return self._graph.find(str(node)) if isinstance(node, (str, numbers.Integral)) else None

    def hint(self, node: object) -> str:
        return self._graph.hint(str(node))


class Integers(Labels):
    """The ids of a saved graph whose nodes were whole numbers."""

    @cached_property
    def objects(self) -> Sequence[Any]:
        return [int(label) for label in self._graph.labels()]

    def at(self, number: int) -> Any:
        return int(super().at(number))

    def __reduce__(self) -> tuple[Any, ...]:
        return Nodes, (self.objects,)

    def find(self, node: object) -> int | None:
        return self._graph.find(str(int(node))) if isinstance(node, numbers.Integral) else None

    def hint(self, node: object) -> str:
        return Nodes.hint(self, node)
