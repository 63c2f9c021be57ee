"""The best nodes for each of many seed sets."""

import operator
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _pickles
from ._nodes import Nodes

if TYPE_CHECKING:
    import pandas
    import scipy.sparse

NO_NODE = -1


class Top:
    """The result of `Graph.top_many`. `top[i]` has the (node, score) pairs of one seed set, best first.

    Attributes:
        indices: An array of seed sets × `count`, with positions in `nodes`. Where the filters leave fewer nodes, a row
            ends in -1. A `count` above 1,000 is cut to the number of nodes, or to 1,000 if that is more.
        scores: The scores of those nodes, and 0 where the index is -1.
        names: For each seed set, its key if they came as a dict, its node if it has only one, or else its position.
        error_bound: A proven bound on the L1 error of any one seed set's scores, or None.
    """

    indices: NDArray[np.int64]
    scores: NDArray[np.float64]
    names: list[Any]
    error_bound: float | None

    def __init__(
        self,
        indices: NDArray[np.int64],
        scores: NDArray[np.float64],
        nodes: Nodes,
        error_bound: float | None,
        names: list[Any] | None = None,
    ) -> None:
        self.names = list(range(len(indices))) if names is None else names
        self.indices = indices
        self.scores = scores
        self.error_bound = error_bound
        self._nodes = nodes

    @property
    def nodes(self) -> list[Any]:
        """The caller's own node objects, which `indices` point into."""
        return self._nodes.listed

    def to_scipy(self) -> "scipy.sparse.csr_array":
        """A sparse matrix of seed sets × nodes, with the scores that are listed and not 0."""
        import scipy.sparse

        is_stored = (self.indices != NO_NODE) & (self.scores != 0)
        row_starts = np.concatenate([[0], is_stored.sum(axis=1).cumsum()])
        parts = (self.scores[is_stored], self.indices[is_stored], row_starts)
        matrix = scipy.sparse.csr_array(parts, shape=(len(self), len(self._nodes)))
        matrix.sort_indices()
        return matrix

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each listed node: `query`, which counts the seed sets from 0, `rank`, `node`, `score`, `name`."""
        import pandas

        queries, places = np.nonzero(self.indices != NO_NODE)
        objects = self._nodes.objects
        nodes = [objects[at] for at in self.indices[queries, places].tolist()]
        names = [self.names[query] for query in queries.tolist()]
        return pandas.DataFrame(
            {"query": queries, "rank": places + 1, "node": nodes, "score": self.scores[queries, places], "name": names}
        )

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, query: int) -> list[tuple[Any, float]]:
        query = operator.index(query)
        pairs = zip(self.indices[query].tolist(), self.scores[query].tolist(), strict=True)
        return [(self._nodes.at(at), score) for at, score in pairs if at != NO_NODE]

    def __iter__(self) -> Iterator[list[tuple[Any, float]]]:
        return (self[query] for query in range(len(self)))

    def __repr__(self) -> str:
        return f"<Top {self.indices.shape[1]} of {len(self._nodes)} nodes for {len(self)} seed sets>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"version": _pickles.VERSION}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        _pickles.check_version(state, "Top")
        self.names = list(range(len(state["indices"])))
        vars(self).update({name: value for name, value in state.items() if name != "version"})
