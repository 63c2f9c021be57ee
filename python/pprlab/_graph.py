"""Graphs, and ranking on them."""

import functools
import inspect
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _files, _known, _native, _pickles, _request, _routes, _saving, _seeds, _sources, _what_if
from ._edges import USUAL_WEIGHT, Options
from ._expansion import Expansion
from ._filters import Filters, NodeSet, Selection
from ._fitted import Fitted
from ._nodes import Labels
from ._ranking import Ranking
from ._request import Blocks, DeadEnds, Direction, SelfLoop, Semantics, Solver, Uncertain
from ._routes import Route
from ._seeds import Missing, Seeds
from ._top import Top

if TYPE_CHECKING:
    import scipy.sparse

# A fit can hold a dense inverse, so only the latest few are kept.
_KEPT_FITS = 3
# The options that the HTML page quotes when it shows the call.
_EXPAND_OPTIONS = {"size", "cut", "recall", "strays", "significance", "epsilon", *_request.SETTING_NAMES}
# A cached fit is redone only for a batch so much larger than its first that a longer set-up may pay off.
_SMALL_BATCH = 256
_REFIT_FACTOR = 8


class Graph:
    """A graph to rank on. It is a copy, so later changes to `source` do not affect it.

    >>> import networkx, pprlab
    >>> graph = pprlab.Graph(networkx.ring_of_cliques(20, 10))
    >>> graph
    <Graph of 200 nodes and 920 edges, undirected>
    >>> graph.rank([1, 2, 3, 4, 5, 155], algorithm="consensus").doubtful
    [155]

    Args:
        source: A NetworkX or igraph graph, a SciPy sparse matrix (row to column), a NumPy array that is such a matrix
            or has a row for each edge, a pandas or polars table of edges, a list of `(source, target)` or
            `(source, target, weight)` tuples, or the path of a graph file or of a saved graph.
        directed: False makes every edge undirected, and adds the weights of opposite edges.
            By default the source decides; tables and lists are directed, unless they are bipartite.
        weight: The attribute or column that holds the edge weights, or None to ignore them.
        columns: For a table, array or file, `(source, target)` or `(source, target, weight)`. Positions count from 0
            in an array, and from 1 in a file.
        header: Whether a file's first row is a header.
        delimiter: What separates a file's fields.
        bipartite: Sources and targets, or rows and columns, are two sets of nodes. If they share an id, all are called
            `left:ID` and `right:ID`.
        matrix: The file, NumPy array or pandas table is an adjacency matrix.
        repeats: "add" adds the weights of a repeated edge, and "once" keeps the largest.
        comments: False reads a file's lines that start with `#` or `%` as rows.
        nodes: All nodes, including isolated ones, in the order for score arrays; not for files or bipartite graphs.
            The default is their order in `source`.
    """

    def __init__(
        self,
        source: Any,
        *,
        directed: bool | None = None,
        weight: Hashable = USUAL_WEIGHT,
        columns: Sequence[Hashable] | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        bipartite: bool = False,
        matrix: bool = False,
        repeats: Literal["add", "once"] = "add",
        comments: bool = True,
        nodes: Iterable[Any] | None = None,
    ) -> None:
        options = Options(
            directed=directed,
            weight=weight,
            columns=columns,
            bipartite=bipartite,
            matrix=matrix,
            repeats=repeats,
            header=header,
            delimiter=delimiter,
            comments=comments,
        )
        self._adopt(_sources.load(source, options, nodes))
        self._inputs = [_files.as_input(source)] if isinstance(source, (str, os.PathLike)) else []

    def _adopt(self, loaded: _sources.Loaded) -> None:
        self._graph = loaded.graph
        self._nodes = loaded.nodes
        self._summary = loaded.summary
        self._sides = loaded.sides
        self._repeats = loaded.repeats
        self._inputs = []
        self._fits: dict[str, Fitted] = {}
        self._expanders: dict[str, _native.Expander] = {}

    @classmethod
    def _of(cls, loaded: _sources.Loaded) -> "Graph":
        graph = cls.__new__(cls)
        graph._adopt(loaded)
        return graph

    @classmethod
    def _of_native(cls, native: _native.Graph) -> "Graph":
        return cls._of(_sources.Loaded(native, Labels(native)))

    @property
    def nodes(self) -> list[Any]:
        """The caller's own node objects, in the order of every array of scores. A file's ids are strings."""
        return self._nodes.listed

    @property
    def is_directed(self) -> bool:
        """Whether some edge lacks a reverse of the same weight."""
        return not self._graph.is_symmetric()

    def index(self, node: object) -> int:
        """The position of `node` in `nodes`."""
        return self._nodes.number(node, "node")

    def to_scipy(self) -> "scipy.sparse.csr_array":
        """The weights, from row to column, in the order of `nodes`.

        >>> import pprlab
        >>> pprlab.Graph([("a", "b", 2.0)]).to_scipy().toarray().tolist()
        [[0.0, 2.0], [0.0, 0.0]]
        """
        import scipy.sparse

        sources, targets, weights = self._graph.edges()
        return scipy.sparse.csr_array((weights, (sources, targets)), shape=(len(self), len(self)))

    def select(self, nodes: NodeSet) -> Selection:
        """Looks up `nodes` once, for reuse as `only` or `exclude`. This keeps repeated local queries fast.

        >>> import pprlab
        >>> graph = pprlab.Graph([("a", "b"), ("b", "c")])
        >>> later = graph.select(["b", "c"])
        >>> graph.rank("a", "push", only=later).top(1)[0][0]
        'b'
        """
        return Selection(nodes, self._nodes)

    def save(self, path: "str | os.PathLike[str]", *, force: bool = False) -> None:
        """Writes a file that `Graph(path)` and the commands open far faster than text.

        The nodes must be all strings or all whole numbers, and come back as they were. The write is atomic. It
        replaces an existing saved graph. Replacing any other file needs `force`, and is refused if this graph was read
        from that file.

        >>> import pathlib, pprlab, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pprlab.Graph([(7, 3), (3, 5)]).save(pathlib.Path(folder, "small.pprg"))
        ...     pprlab.Graph(pathlib.Path(folder, "small.pprg")).nodes
        [7, 3, 5]
        """
        _checks.flag("`force`", force)
        try:
            _saving.save(self._graph, self._nodes, self._sides, path, force=False)
        except ValueError:
            # The file is not a saved graph, so it may be one of this graph's inputs.
            if not force:
                raise
            _native.check_output(os.path.expanduser(path), self._inputs)
            _saving.save(self._graph, self._nodes, self._sides, path, force=True)

    def read_seeds(
        self, path: "str | os.PathLike[str]", columns: Sequence[Hashable] | str | None = None
    ) -> dict[Any, float]:
        """Reads a file into a dict from seed to weight. Ids that are not in the graph are kept, as text.

        Args:
            path: A file that `pprlab rank --seeds-file` would take.
            columns: The seed column, or `(seed, weight)` columns, by name or by position from 1. The default is the
                column whose values are nodes.
        """
        self._inputs = list(dict.fromkeys([*self._inputs, _files.as_input(path)]))
        return _seeds.read(self._nodes, path, columns)

    def rank(
        self,
        seeds: Seeds | None = None,
        algorithm: str | None = None,
        *,
        restart: ArrayLike | None = None,
        missing: Missing = "error",
        only: NodeSet | None = None,
        exclude: NodeSet | None = None,
        exclude_neighbours: bool = False,
        side: str | None = None,
        beta: float | None = None,
        dead_ends: DeadEnds | None = None,
        solver: Solver | None = None,
        tolerance: float | None = None,
        memory: int | None = None,
        rng_seed: int | None = None,
        direction: Direction | None = None,
        self_loop: SelfLoop | None = None,
        blocks: Blocks | None = None,
        uncertain: Uncertain | None = None,
        semantics: Semantics | None = None,
        **options: Any,
    ) -> Ranking:
        """Scores every node. The set-up is kept for the next call with the same options.

        >>> import pprlab
        >>> graph = pprlab.Graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], directed=False)
        >>> graph.rank({"a": 2, "b": 1}, algorithm="consensus", beta=0.15, floor=0.3).top(1)[0][0]
        'a'

        Args:
            seeds: A list of nodes, a dict from node to weight, or one node. Without any, `ppr` is PageRank.
            algorithm: A name from `pprlab.rankers()`. The default is `ppr`; `bt-rank` with `blocks`; `exact` with
                `uncertain`.
            restart: In place of `seeds`, one weight for each of `nodes`.
            missing: For seeds that are not in the graph, "error" raises a KeyError. "skip" drops them with a warning,
                and lists them in the ranking's `missing`.
            only: List only these nodes in `top` and `to_pandas`. The filters `only`, `exclude`, `exclude_neighbours`
                and `side` change no score. For many calls, pass the result of `select`.
            exclude: Leave out these nodes.
            exclude_neighbours: Leave out the nodes with an edge to or from a seed.
            side: "left" or "right": list one side of a bipartite graph. For an item model such as `ease`, the items
                are the right side unless only nodes of the left are listed, and a user stands for their items.
            beta: The restart probability (default 0.15). NetworkX's `alpha` is 1 - beta.
            direction: "forward", "backward" or "both": which way the walk follows the edges.
            dead_ends: "restart", "uniform" or "drop": where a walk goes from a node without out-edges.
            self_loop: "mean", "max", "unit" or "none": the weight of the self-loops that `rpr-1` and `rpr-3` add.
            solver: "auto", "dense" or "sparse".
            tolerance: The bound on the L1 error (default 1e-10).
            memory: Bytes for factorisations and cached vectors (default 4 GiB).
            rng_seed: The seed of all random draws (default 0).
            blocks: For `bt-rank`, a dict from node to block, or a list in the order of `nodes`.
            uncertain: Uncertain edges, as `(source, [candidate target, ...])` pairs; the target None means no edge.
            semantics: "exclusive" if one target of an uncertain edge is real, "multiple" if any number are.
            **options: The ranker's own parameters. Write `lambda_` for `lambda`.
        """
        query = _seeds.one(self._nodes, seeds, restart, missing)
        request = self._request(algorithm, options | _request.shared(locals()), queries=1)
        if not query:
            request["algorithm"] = _known.about(request["algorithm"], "without_seeds") or request["algorithm"]
        return self._kept_fit(request)._rank(query, Filters(only, exclude, exclude_neighbours, side))

    def expand(
        self,
        seeds: Seeds | None = None,
        *,
        restart: ArrayLike | None = None,
        size: int | None = None,
        cut: Literal["balanced", "seeds", "conductance"] = "balanced",
        recall: float | None = None,
        strays: float | None = None,
        significance: bool = False,
        epsilon: float | None = None,
        direction: Direction = "both",
        missing: Missing = "skip",
        only: NodeSet | None = None,
        exclude: NodeSet | None = None,
        exclude_neighbours: bool = False,
        side: str | None = None,
        beta: float | None = None,
        dead_ends: DeadEnds | None = None,
        solver: Solver | None = None,
        tolerance: float | None = None,
        memory: int | None = None,
        rng_seed: int | None = None,
        **options: Any,
    ) -> Expansion:
        """Finds the nodes that belong with the seeds, and the seeds that do not. The set-up is kept for the next call.

        >>> import networkx, pprlab
        >>> found = pprlab.Graph(networkx.ring_of_cliques(20, 10)).expand([1, 2, 3, 4, 5, 155])
        >>> sorted(found.members), found.doubtful, found.p_value < 0.05
        ([0, 6, 7, 8, 9], [155], True)

        Args:
            seeds: A list of nodes, or a dict from node to weight. Finding strays needs at least three.
            restart: In place of `seeds`, one weight for each of `nodes`.
            size: List this many members, instead of choosing a cut.
            cut: "balanced" ends the list where it recovers many left-out seeds for its length and few edges leave it.
                "seeds" often ends it earlier, and "conductance" ends it at the least conductance.
            recall: Make the list long enough to hold this share of the group, as in 0.8.
            strays: The share of the seeds that the estimate of recall assumes to be random strays (default 0.2).
            significance: Give each member a p-value and a q-value, at the cost of one walk for each.
            epsilon: Use local push with this epsilon; 0 is exact. By default the walks are local on a large graph if
                they reach far enough, and `findings` says so.
            direction: Which way the walks follow the edges.
            missing: "skip" drops seeds that are not in the graph, with a warning. "error" raises a KeyError.
            only: Take members only from these nodes. As in `rank`, the filters change no score.
            exclude: Leave out these nodes.
            exclude_neighbours: Leave out the nodes with an edge to or from a seed.
            side: "left" or "right": take members from one side of a bipartite graph.
            beta: As in `rank`, like the walk's other settings.
        """
        query = _seeds.one(self._nodes, seeds, restart, missing)
        if not query:
            raise ValueError("`expand` needs seeds")
        request = _request.of_walk(self._graph, self._nodes, "expand", options | _request.shared(locals()))
        filters = Filters(only, exclude, exclude_neighbours, side)
        is_listed = filters.apply(self._graph, self._nodes, self._sides, query)
        arguments = {
            "size": None if size is None else _checks.whole("`size`", size),
            "cut": _checks.text("`cut`", cut),
            "recall": None if recall is None else _checks.number("`recall`", recall),
            "strays": None if strays is None else _checks.number("`strays`", strays),
            "significance": _checks.flag("`significance`", significance),
            "epsilon": None if epsilon is None else _checks.number("`epsilon`", epsilon),
            "listed": None if is_listed is None else np.flatnonzero(is_listed).astype(np.uint32),
        }
        if repr(request) not in self._expanders and (delay := _native.warning_of_slow_settings(self._graph, request)):
            _checks.warn(delay)
        expander = self._expanders.get(repr(request)) or _native.Expander(self._graph, request)
        # An expander may hold an undirected copy of the graph, so only the latest is kept.
        self._expanders = {repr(request): expander}
        given = {
            name: value
            for name, value in (arguments | request).items()
            if name in _EXPAND_OPTIONS and value is not None
        }
        call = "graph.expand(seeds" + "".join(f", {name}={value!r}" for name, value in given.items())
        call += ", ...)  # with filters" if is_listed is not None else ")"
        origin = [*(("input", path) for path in self._inputs), ("graph", repr(self)), ("call", call)]
        found = Expansion(expander.expand(query, arguments), self._nodes, query, is_listed, origin)
        found._inputs = self._inputs
        for warning in found.warnings:
            _checks.warn(warning)
        return found

    def rank_to(self, target: Any, **options: Any) -> Ranking:
        """Ranks every node by the score that PPR from that node gives `target`; `direction="backward"` differs.

        The scores need not sum to 1, and the error bound holds for each score. `options` are the walk's settings.

        >>> import pprlab
        >>> graph = pprlab.Graph([("a", "b"), ("b", "a"), ("c", "a")])
        >>> round(graph.rank_to("a")["c"], 3), round(graph.score("c", "a"), 3)
        (0.459, 0.459)
        """
        request = _request.of_walk(self._graph, self._nodes, "rank_to", options)
        if delay := _native.warning_of_slow_settings(self._graph, request):
            _checks.warn(delay)
        found = _native.rank_to(self._graph, request, self._nodes.number(target, "`target`"))
        return Ranking(found, self._nodes, _seeds.Query(), None)

    def score(self, source: Any, target: Any, **options: Any) -> float:
        """The score that PPR from `source` gives `target`. `options` are the walk's settings, as in `rank`."""
        request = _request.of_walk(self._graph, self._nodes, "score", options)
        ends = self._nodes.number(source, "`source`"), self._nodes.number(target, "`target`")
        return _native.score(self._graph, request, *ends)

    def paths(self, seeds: Seeds, node: Any, count: int = 3, **options: Any) -> list[Route]:
        """Up to `count` paths from the seeds that contribute most to `node`'s PPR score, each with its share.

        >>> import pprlab
        >>> graph = pprlab.Graph([("a", "b", 3), ("a", "c", 1), ("b", "d", 1), ("c", "d", 1)])
        >>> [(path, round(share, 2)) for path, share in graph.paths(["a"], "d")]
        [(['a', 'b', 'd'], 0.75), (['a', 'c', 'd'], 0.25)]
        """
        request = _request.of_walk(self._graph, self._nodes, "paths", options)
        query, number = _seeds.one(self._nodes, seeds, None, "error"), self._nodes.number(node, "`node`")
        found = _native.paths(self._graph, request, query, number, _checks.whole("`count`", count))
        return _routes.convert(found, self._nodes)

    def rank_many(
        self,
        seed_sets: Iterable[Seeds] | None = None,
        algorithm: str | None = None,
        *,
        restart: ArrayLike | None = None,
        missing: Missing = "error",
        beta: float | None = None,
        dead_ends: DeadEnds | None = None,
        solver: Solver | None = None,
        tolerance: float | None = None,
        memory: int | None = None,
        rng_seed: int | None = None,
        direction: Direction | None = None,
        self_loop: SelfLoop | None = None,
        blocks: Blocks | None = None,
        uncertain: Uncertain | None = None,
        semantics: Semantics | None = None,
        **options: Any,
    ) -> NDArray[np.float64]:
        """Scores of shape seed sets × nodes, computed in parallel. As `rank`, but `restart` has a row per seed set.

        >>> import pprlab
        >>> pprlab.Graph([("a", "b"), ("b", "c")]).rank_many([["a"], ["b", "c"]]).shape
        (2, 3)
        """
        queries = _seeds.many(self._nodes, seed_sets, restart, missing)
        request = self._request(algorithm, options | _request.shared(locals()), len(queries))
        return self._kept_fit(request)._rank_many(queries)

    def what_if(
        self,
        seed_sets: Iterable[Seeds],
        scenarios: Iterable[Uncertain],
        *,
        semantics: Semantics = "exclusive",
        partitions: int | None = None,
        missing: Missing = "error",
        **options: Any,
    ) -> NDArray[np.float64]:
        """UPPR's scores as an array of seed sets × scenarios × nodes. Each scenario is like `uncertain` in `rank`.

        The graph is partitioned and factored once, and half of UPPR's terms are solved once per seed set. `options`
        are the walk's settings, such as `beta`.

        >>> import pprlab
        >>> graph = pprlab.Graph([("a", "b"), ("b", "a"), ("c", "a")])
        >>> scores = graph.what_if([["a"]], [{}, {"a": {"c": 0.2, None: 0.8}}])
        >>> (scores[0, :, graph.index("c")] > 0).tolist()
        [False, True]
        """
        queries = _seeds.many(self._nodes, seed_sets, None, missing)
        return _what_if.scores(self._graph, self._nodes, queries, scenarios, semantics, partitions, options)

    def top_many(
        self,
        seed_sets: Iterable[Seeds] | None = None,
        count: int = 10,
        algorithm: str | None = None,
        *,
        restart: ArrayLike | None = None,
        missing: Missing = "error",
        only: NodeSet | None = None,
        exclude: NodeSet | None = None,
        exclude_seeds: bool = False,
        exclude_neighbours: bool = False,
        side: str | None = None,
        progress: bool | None = None,
        beta: float | None = None,
        dead_ends: DeadEnds | None = None,
        solver: Solver | None = None,
        tolerance: float | None = None,
        memory: int | None = None,
        rng_seed: int | None = None,
        direction: Direction | None = None,
        self_loop: SelfLoop | None = None,
        blocks: Blocks | None = None,
        uncertain: Uncertain | None = None,
        semantics: Semantics | None = None,
        **options: Any,
    ) -> Top:
        """The best `count` nodes for each seed set, computed in parallel without storing whole rankings.

        >>> import pprlab
        >>> graph = pprlab.Graph([("a", "b"), ("b", "c"), ("c", "d")], directed=False)
        >>> top = graph.top_many(graph.nodes, 1, algorithm="push", exclude_seeds=True, exclude_neighbours=True)
        >>> [pairs[0][0] for pairs in top], top.to_scipy().shape
        (['c', 'd', 'a', 'b'], (4, 4))

        Args:
            seed_sets: A list of `seeds` as in `rank`, or a dict from name to seeds. Passing `graph.nodes` ranks from
                each node alone.
            missing: With "skip", a set that has no seed in the graph gets an empty list.
            count: How many nodes to list per seed set.
            exclude_seeds: Each list leaves out its own seeds.
            exclude_neighbours: Each list leaves out the nodes with an edge to or from its own seeds.
            progress: Whether to show progress on standard error. By default it shows in a terminal or notebook.
            **options: All other arguments are as in `rank`, but `restart` has a row per seed set.
        """
        queries = _seeds.many(self._nodes, seed_sets, restart, missing, may_skip_sets=True)
        fitted = self._kept_fit(self._request(algorithm, options | _request.shared(locals()), len(queries)))
        return fitted._top_many(
            queries, count, Filters(only, exclude, exclude_neighbours, side), exclude_seeds, progress
        )

    def fit(
        self,
        algorithm: str | None = None,
        *,
        beta: float | None = None,
        dead_ends: DeadEnds | None = None,
        solver: Solver | None = None,
        tolerance: float | None = None,
        memory: int | None = None,
        rng_seed: int | None = None,
        direction: Direction | None = None,
        self_loop: SelfLoop | None = None,
        blocks: Blocks | None = None,
        uncertain: Uncertain | None = None,
        semantics: Semantics | None = None,
        **options: Any,
    ) -> Fitted:
        """Does a ranker's seed-independent set-up once, for many queries. The arguments are those of `rank`.

        >>> import pprlab
        >>> fitted = pprlab.Graph([("a", "x"), ("b", "x")], directed=False).fit(blocks={"a": 0, "b": 0, "x": 1})
        >>> round(fitted.rank()["x"], 3)
        0.5
        """
        request = self._request(algorithm, options | _request.shared(locals()), queries=1)
        return Fitted(self._graph, self._nodes, request, self._sides)

    def _request(self, algorithm: str | None, options: dict[str, Any], queries: int) -> dict[str, Any]:
        if _known.about(algorithm, "reads_blocks") and options.get("blocks") is None:
            options["blocks"] = self._sides
        return _request.make(self._graph, self._nodes, algorithm, options, queries)

    def _kept_fit(self, request: Mapping[str, Any]) -> Fitted:
        key = repr({**request, "queries": None})
        fitted = self._fits.get(key)
        if fitted is None or request["queries"] > max(_SMALL_BATCH, _REFIT_FACTOR * fitted._request["queries"]):
            fitted = Fitted(self._graph, self._nodes, request, self._sides)
        # The dict is replaced rather than mutated, so that other threads need no lock.
        others = [entry for entry in self._fits.items() if entry[0] != key]
        self._fits = dict([*others, (key, fitted)][-_KEPT_FITS:])
        return fitted

    def __len__(self) -> int:
        return self._graph.node_count()

    def __contains__(self, node: object) -> bool:
        return self._nodes.find(node) is not None

    @functools.cached_property
    def _undirected_edge_count(self) -> int:
        """Cached, since every result of `expand` describes its graph, and counting copies all edges."""
        sources, targets, _ = self._graph.edges()
        return int(np.count_nonzero(sources <= targets))

    def __repr__(self) -> str:
        if self._summary is not None:
            return f"<Graph of {self._summary}>"
        count, direction = self._graph.edge_count(), "directed"
        if not self.is_directed:
            count, direction = self._undirected_edge_count, "undirected"
        repeats = f'; {self._repeats} repeated edges added their weights, and repeats="once" counts each once'
        return f"<Graph of {len(self)} nodes and {count} edges, {direction}{repeats if self._repeats else ''}>"

    def __getstate__(self) -> dict[str, Any]:
        read_as = {"sides": self._sides, "summary": self._summary, "repeats": self._repeats}
        return _pickles.graph_state(self._graph, self._nodes) | read_as

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        _pickles.check_version(state, "Graph")
        graph, nodes = _pickles.graph_from(state)
        self._adopt(_sources.Loaded(graph, nodes, state.get("summary"), state["sides"], state.get("repeats", 0)))


if Graph.rank.__doc__:
    Graph.rank.__doc__ = inspect.cleandoc(Graph.rank.__doc__) + "\n" + _known.describe_parameters()

_GRAPH_OPTIONS = [name for name in inspect.signature(Graph).parameters if name != "source"]


def as_graph(source: Any, options: dict[str, Any]) -> Graph:
    """Returns `source` as a `Graph`, and removes the options of `Graph` from `options`."""
    for_graph = {name: options.pop(name) for name in _GRAPH_OPTIONS if name in options}
    if isinstance(source, Graph) and for_graph:
        raise TypeError(f"`{next(iter(for_graph))}` cannot change a Graph that is already made")
    return source if isinstance(source, Graph) else Graph(source, **for_graph)


def rank(
    source: Any,
    seeds: Seeds | None = None,
    algorithm: str | None = None,
    *,
    beta: float | None = None,
    dead_ends: DeadEnds | None = None,
    solver: Solver | None = None,
    tolerance: float | None = None,
    memory: int | None = None,
    rng_seed: int | None = None,
    direction: Direction | None = None,
    self_loop: SelfLoop | None = None,
    blocks: Blocks | None = None,
    uncertain: Uncertain | None = None,
    semantics: Semantics | None = None,
    **options: Any,
) -> Ranking:
    """`Graph(source).rank(seeds)` in one call, with the options of both.

    >>> import pprlab
    >>> pprlab.rank([("a", "b"), ("b", "c")], ["c"], directed=False).top(1)[0][0]
    'b'
    """
    options |= _request.shared(locals())
    graph = as_graph(source, options)
    return graph.rank(seeds, algorithm, **options)


def expand(
    source: Any,
    seeds: Seeds | None = None,
    *,
    beta: float | None = None,
    dead_ends: DeadEnds | None = None,
    solver: Solver | None = None,
    tolerance: float | None = None,
    memory: int | None = None,
    rng_seed: int | None = None,
    direction: Direction | None = None,
    **options: Any,
) -> Expansion:
    """`Graph(source).expand(seeds)` in one call, with the options of both. `directed=True` walks forwards.

    >>> import networkx, pprlab
    >>> sorted(pprlab.expand(networkx.ring_of_cliques(20, 6), [0, 1, 2, 3]).members)
    [4, 5]
    """
    options |= _request.shared(locals())
    if options.get("directed"):
        options.setdefault("direction", "forward")
    graph = as_graph(source, options)
    return graph.expand(seeds, **options)
