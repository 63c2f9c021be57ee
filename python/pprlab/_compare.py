"""Comparing rankers by how well they recover the caller's own seeds."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from . import _checks, _known, _native, _seeds
from ._graph import as_graph
from ._outcome import Stored
from ._results import Table
from ._seeds import Missing, Seeds


class Comparison:
    """The result of `compare`. It prints like the output of `pprlab compare`.

    Attributes:
        table: A row for each ranker and direction, the best first.
        best: The label of the best row.
        conclusion: A sentence on whether the best row's lead is clear.
    """

    table: Table
    best: str
    conclusion: str

    def __init__(self, found: Mapping[str, Any]) -> None:
        self._stored = Stored(found["text"], {"comparison": found["table"]}, {})
        self.table = Table(self._stored, "comparison")
        self.best = found["best"]
        self.conclusion = found["conclusion"]

    def __str__(self) -> str:
        return self._stored.text()

    def __repr__(self) -> str:
        return f"<Comparison: {self.conclusion}>"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def _texts(what: str, given: Iterable[str] | str) -> list[str]:
    is_several = isinstance(given, Iterable) and not isinstance(given, (str, Mapping))
    return [_checks.text(what, one) for one in (given if is_several else [given])]


def compare(
    source: Any,
    seeds: Seeds,
    algorithms: Iterable[str] | str | None = None,
    *,
    trials: int = 50,
    direction: Iterable[str] | str | None = None,
    missing: Missing = "error",
    **options: Any,
) -> Comparison:
    """Hides each seed in turn, ranks from the others, and says which ranker finds the hidden ones best.

    >>> import networkx, pprlab
    >>> found = pprlab.compare(networkx.path_graph(40), range(3, 9), ["random", "ppr"])
    >>> found.best, found.table["algorithm"].tolist()
    ('ppr', ['ppr', 'random'])

    Args:
        source: A `Graph`, or anything that `Graph` accepts.
        seeds: As in `Graph.rank`. It takes six or more to tell rankers apart.
        algorithms: Names, each with any parameters after colons, as in "heat-kernel:t=3" or "ppr:beta=0.5".
        trials: Hide at most this many seeds in turn; if there are more, a sample.
        direction: "forward", "backward", "both", or a list of them. A directed graph is by default tried forward
            and both ways.
        missing: As in `Graph.rank`.
        **options: The options of `Graph`, and the walk's settings, such as `beta`.
    """
    graph = as_graph(source, options)
    query = _seeds.one(graph._nodes, seeds, None, missing)
    if not query:
        raise ValueError("a comparison needs seeds")
    names = None if algorithms is None else _texts("each of `algorithms`", algorithms)
    if any(_known.about(name.partition(":")[0], "reads_blocks") for name in names or ()):
        options.setdefault("blocks", graph._sides)
    request = graph._request(None, options, queries=1)
    for name, _ in request["params"]:
        raise TypeError(f"`{name}` is no option of `compare`; set a ranker's parameter as in 'consensus:{name}=1'")
    contest = {
        "algorithms": names,
        "trials": _checks.whole("`trials`", trials),
        "directions": [] if direction is None else _texts("`direction`", direction),
    }
    return Comparison(_native.compare(graph._graph, request, query, contest))
