"""The nodes that belong with some seeds, and a judgement of those seeds."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _files, _native, _pickles, _routes
from ._nodes import Nodes
from ._ranking import Ranking
from ._routes import Route
from ._seeds import Query

if TYPE_CHECKING:
    import pandas

_SHOWN_ROWS = 20


def _as_text(node: object) -> str:
    """`str(node)`, with lone surrogates replaced, since UTF-8 cannot encode them."""
    return str(node).encode(errors="replace").decode()


class Expansion:
    """The result of `Graph.expand`. It prints like `pprlab expand`, and a notebook shows its HTML page.

    Attributes:
        members: The nodes that belong with the seeds, best first and without the seeds.
        ranking: Every node's score.
        stray: For each seed, the probability that it does not belong with the others; the likeliest first.
        doubtful: The seeds whose `stray` is 0.75 or more.
        can_tell_strays: Whether there are enough seeds, agreeing well enough, for a stray to stand out.
        missing: The seeds that were skipped, since they are not in the graph.
        p_value: The probability that random nodes of similar degree agree as well as the seeds do; None for one seed.
        conductance: The conductance of the members together with the seeds that are not doubtful.
        recall: The estimated share of the group that the list holds, if the true seeds are a uniform sample of it; None
            for under three seeds.
        supporters: For each member, up to three seeds whose walks contribute most to its score.
        p_values: With `significance`, each member's probability that random seeds of similar degree are as close to it.
        q_values: The `p_values`, corrected for testing every node. Neither is the chance that a member is wrong.
        findings: A summary in a few sentences.
        warnings: Why the members should not be trusted, or are fewer than expected.
    """

    members: list[Any]
    ranking: Ranking
    stray: dict[Any, float]
    doubtful: list[Any]
    can_tell_strays: bool
    missing: list[Any]
    p_value: float | None
    conductance: float
    recall: float | None = None
    supporters: dict[Any, list[Any]]
    p_values: dict[Any, float] | None
    q_values: dict[Any, float] | None
    findings: list[str]
    warnings: list[str]
    # The input files, which an output must not overwrite.
    _inputs: Sequence[str] = ()

    def __init__(
        self,
        found: _native.Expansion,
        nodes: Nodes,
        query: Query,
        is_listed: NDArray[np.bool_] | None,
        origin: Sequence[tuple[str, str]] = (),
    ) -> None:
        answer = found.answer()
        members = answer["members"]
        involved = [member["node"] for member in members] + [seed for seed, _ in answer["stray"]]
        objects = {at: nodes.at(at) for at in involved}
        names, missing = {at: _as_text(objects[at]) for at in involved}, [_as_text(seed) for seed in query.missing]
        found.name(names, missing, [(heading, _as_text(text)) for heading, text in origin])

        def by_member(column: str) -> dict[Any, float] | None:
            values = {objects[member["node"]]: member[column] for member in members if member[column] is not None}
            return values or None

        self.members = [objects[member["node"]] for member in members]
        self.ranking = Ranking(answer["ranking"], nodes, query, is_listed)
        self.stray = {objects[seed]: probability for seed, probability in answer["stray"]}
        self.doubtful = sorted(self.ranking.doubtful, key=lambda seed: -self.stray[seed])
        self.can_tell_strays = answer["can_tell_strays"]
        self.missing = query.missing
        self.p_value = answer["p_value"]
        self.conductance = answer["conductance"]
        self.recall = answer["recall"]
        self.supporters = {objects[member["node"]]: [objects[at] for at in member["supporters"]] for member in members}
        self.p_values = by_member("p_value")
        self.q_values = by_member("q_value")
        self.findings = found.findings()
        self.warnings = found.warnings()
        self._text = found.text(_SHOWN_ROWS)
        self._found = found

    @cached_property
    def _page(self) -> str:
        return self._found.html([], self._name)

    def _name(self, number: int) -> str:
        return _as_text(self.ranking._nodes.at(number))

    def _live(self, wish: str) -> _native.Expansion:
        if "_found" not in vars(self):
            raise ValueError(f"a pickled Expansion has no graph, so it cannot {wish}; expand the seeds again")
        return self._found

    def paths(self, node: Any, count: int = 3) -> list[Route]:
        """The strongest paths from the seeds to `node`, as in `Graph.paths`, with the seed weights `expand` chose."""
        nodes = self.ranking._nodes
        found = self._live("find paths").paths([nodes.number(node, "`node`")], _checks.whole("`count`", count))
        return _routes.convert(found[0], nodes)

    @cached_property
    def _graphml(self) -> str:
        return self._found.graphml()

    def _write(self, text: str, path: "str | os.PathLike[str] | None") -> str:
        if path is not None:
            _files.write(path, text.encode(), self._inputs)
        return text

    def to_html(
        self, path: "str | os.PathLike[str] | None" = None, *, columns: Mapping[Any, Mapping[Any, Any]] | None = None
    ) -> str:
        """Returns a self-contained page with the network, curves and tables, and writes it to `path` if given.

        `columns` adds your own text beside the seeds and members: a dict from heading to a dict from
        node to value, or a pandas DataFrame with the nodes as its index.
        """
        if columns is None:
            return self._write(self._page, path)
        own = []
        for heading, cells in columns.items():
            numbered = ((self.ranking._nodes.find(node), value) for node, value in cells.items())
            texts = {number: _as_text(value) for number, value in numbered if number is not None}
            if len(cells) and not texts:
                raise ValueError(
                    f"the column {heading!r} matches no node of the graph; its keys or index must be nodes"
                )
            own.append((_as_text(heading), texts))
        return self._write(self._live("add columns").html(own, self._name), path)

    def to_graphml(self, path: "str | os.PathLike[str] | None" = None) -> str:
        """Returns GraphML of the seeds, members and their edges, for Cytoscape and Gephi; writes it to any `path`."""
        return self._write(self._graphml, path)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each member: `node`, `score` and `supporters`, and with `significance` `p_value` and `q_value`."""
        import pandas

        columns: dict[str, list[Any]] = {
            "node": self.members,
            "score": [self.ranking[member] for member in self.members],
            "supporters": list(self.supporters.values()),
        }
        if self.p_values and self.q_values:
            columns |= {"p_value": list(self.p_values.values()), "q_value": list(self.q_values.values())}
        return pandas.DataFrame(columns)

    def __str__(self) -> str:
        return self._text + "".join(f"warning: {warning}\n" for warning in self.warnings)

    def __repr__(self) -> str:
        return f"<Expansion of {len(self.stray)} seeds: {len(self.members)} members, {len(self.doubtful)} doubtful>"

    def _repr_html_(self) -> str:
        """Uses an iframe, so that the page and the notebook keep their own styles."""
        style = "width: 100%; height: 50rem; border: 0; background: white"
        return (
            f'<iframe title="Expansion" sandbox="allow-scripts" style="{style}" srcdoc="{escape(self._page)}"></iframe>'
        )

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the page and the GraphML in place of the graph."""
        written = {"_page": self._page, "_graphml": self._graphml, "version": _pickles.VERSION}
        return {name: value for name, value in vars(self).items() if name != "_found"} | written

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        _pickles.check_version(state, "Expansion")
        vars(self).update({name: value for name, value in state.items() if name != "version"})
