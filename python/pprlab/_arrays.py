"""Edges from matrices of any shape, and from NumPy arrays that list them."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _layout
from ._edges import SIDES, USUAL_WEIGHT, Edges, Options, between, holds_exactly, indices, sided, weights_from

_MOST_NODES = 2**32 - 2
# No rating scale goes higher, so larger numbers in an array's first two columns are taken for ids.
_HIGHEST_RATING = 10


def _check_matrix(shape: tuple[int, ...], options: Options) -> None:
    if len(shape) != 2 or not (options.bipartite or shape[0] == shape[1]):
        raise ValueError(
            f"an adjacency matrix must be square, not of shape {shape}; bipartite=True reads rows and columns as two "
            "sets of nodes"
        )
    if (sum(shape) if options.bipartite else shape[0]) > _MOST_NODES:
        raise ValueError(f"a matrix of shape {shape} has 2^32 nodes or more")
    if options.weight not in (None, USUAL_WEIGHT):
        raise ValueError(
            f"a matrix has no attribute {options.weight!r}: its entries are the weights, unless `weight` is None"
        )


def _two_sided(edges: Edges, rows: Sequence[Any], columns: Sequence[Any], options: Options) -> Edges:
    edges.nodes = sided(rows, columns) if not set(rows).isdisjoint(columns) else [*rows, *columns]
    edges.targets = edges.targets + np.uint32(len(rows))
    edges.sides = [SIDES[0]] * len(rows) + [SIDES[1]] * len(columns)
    edges.undirected = options.directed is not True
    return edges


def from_scipy(matrix: Any, options: Options) -> Edges:
    _check_matrix(matrix.shape, options)
    if options.weight is None:
        # Repeated entries of a small integer type could add up to 0.
        matrix = matrix.tocoo(copy=True)
        matrix.data = matrix.data != 0
        matrix = matrix.tocsr()
    # CSR merges repeated boolean entries, so that they weigh 1 in all.
    entries = (matrix.tocsr() if matrix.dtype.kind == "b" else matrix).tocoo()
    weights = weights_from(entries.data, "the matrix")
    edges = Edges(range(matrix.shape[0]), indices(entries.row), indices(entries.col), weights)
    if options.bipartite:
        return _two_sided(edges, range(matrix.shape[0]), range(matrix.shape[1]), options)
    # A symmetric matrix already holds both directions.
    edges.undirected = options.directed is False and (matrix != matrix.T).nnz > 0
    return edges


def _from_dense(matrix: NDArray[Any], rows: Sequence[Any], columns: Sequence[Any], options: Options) -> Edges:
    sources, targets = np.nonzero(matrix)
    weights = weights_from(matrix[sources, targets], "the matrix")
    edges = Edges(rows, indices(sources), indices(targets), None if options.weight is None else weights)
    if options.bipartite:
        return _two_sided(edges, rows, columns, options)
    edges.undirected = options.directed is False and not np.array_equal(matrix, matrix.T)
    return edges


def from_labelled_matrix(table: Any, options: Options) -> Edges:
    """A pandas table with a node for each row and each column. An empty cell is no edge."""
    rows, columns = list(table.index), list(table.columns)
    # Integer column labels may be mere positions, which do not match columns to rows.
    shares_names = (
        not set(rows).isdisjoint(columns) and table.columns.dtype.kind != "i" or table.columns.name is not None
    )
    _check_matrix((len(rows), len(rows)) if shares_names else table.shape, options)
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise ValueError("the matrix's rows, and its columns, must all have different names")
    if not options.bipartite:
        if set(rows).isdisjoint(columns):
            raise ValueError("the matrix's rows and columns have different names; if bipartite, give bipartite=True")
        # A node without an out-edge has no row in a crosstab, and one without an in-edge no column.
        rows = columns = list(dict.fromkeys([*rows, *columns]))
        table = table.reindex(index=rows, columns=columns)
    cells = weights_from(table.fillna(0).to_numpy().ravel(), "the matrix").reshape(table.shape)
    return _from_dense(cells, rows, columns, options)


def _refuse_lookalike(array: NDArray[Any], options: Options) -> None:
    """Refuses what looks like rows of (user, item, rating, time), which would pass for a rectangular matrix."""
    height, width = array.shape
    if height == width or width < 2 or array.dtype.kind not in "iuf":
        return
    ends = array[:, :2]
    if (ends == ends.round()).all() and (ends.max(axis=0, initial=0) > _HIGHEST_RATING).all():
        raise TypeError(
            f"this NumPy array of shape {array.shape} may have a row for each edge; give columns=(0, 1) or "
            "columns=(0, 1, 2), or for a matrix give matrix=True and bipartite=True"
        )


def _lists_edges(array: NDArray[Any], options: Options) -> bool:
    """Whether each row is an edge, and not a row of a matrix."""
    if options.matrix or options.columns is not None:
        return not options.matrix
    height, width = array.shape
    if width not in (2, 3):
        _refuse_lookalike(array, options)
        return False
    if array.dtype.kind not in "biuf" or (height != width and not options.bipartite):
        return True
    if options.bipartite and height != width:
        ends = array[:, :2]
        if array.dtype.kind == "b" or (ends != ends.round()).any():
            return False
        if height > _HIGHEST_RATING and (ends.max(axis=0) > _HIGHEST_RATING).any():
            return True
    raise TypeError(
        f"this NumPy array of shape {array.shape} may be a matrix or a list of edges; give matrix=True, or "
        f"columns={tuple(range(width))}"
    )


def _column(array: NDArray[Any], position: Hashable) -> NDArray[Any]:
    if not isinstance(position, (int, np.integer)) or not 0 <= position < array.shape[1]:
        raise KeyError(f"the array has no column {position!r}; they count from 0 to {array.shape[1] - 1}")
    return array[:, position]


def _ids(column: NDArray[Any]) -> list[Any]:
    """The column as ids. Floats become integers, since `numpy.loadtxt` reads ids as floats."""
    if column.dtype.kind == "f":
        if not (np.isfinite(column) & (column == column.round()) & holds_exactly(column)).all():
            raise ValueError(
                "the ends of an array's edges must be text, or whole numbers that their floats can hold; "
                "for a matrix give matrix=True"
            )
        column = column.astype(np.int64)
    return list(column.tolist())


def from_numpy(array: NDArray[Any], options: Options) -> Edges:
    is_masked = np.ma.is_masked(array)
    array = np.asarray(np.ma.filled(array, 0) if is_masked else array)
    if array.ndim != 2:
        raise TypeError(f"a NumPy array of shape {array.shape} is neither a matrix nor a list of edges")
    # A column for each edge, as PyTorch Geometric has them.
    is_edge_index = array.shape[0] == 2 < array.shape[1] and array.dtype.kind in "iu"
    if is_edge_index and not (options.matrix or options.columns):
        if options.bipartite:
            raise TypeError(
                f"this NumPy array of shape {array.shape} may be a matrix, or have a column for each edge; give "
                "matrix=True, or array.T with columns=(0, 1)"
            )
        if array.shape[1] == 3:
            raise TypeError("this array may hold two weighted edges or three; give columns=(0, 1, 2), or array.T")
        array = array.T
    if not _lists_edges(array, options):
        _check_matrix(array.shape, options)
        return _from_dense(array, range(array.shape[0]), range(array.shape[1]), options)

    if is_masked:
        raise ValueError(
            "this list of edges has masked entries; give numpy.ma.compress_rows(array) to leave their rows out"
        )
    chosen = list(options.columns or range(array.shape[1]))
    if options.weight is not USUAL_WEIGHT:
        chosen[2:] = [] if options.weight is None else [options.weight]
    edges = between(_ids(_column(array, chosen[0])), _ids(_column(array, chosen[1])))
    if len(chosen) == 3:
        if options.columns is None and options.weight is USUAL_WEIGHT and not _layout.has_weights(array):
            raise ValueError(
                "the array's third column looks like times or row numbers; columns=(0, 1) leaves it out, and "
                "columns=(0, 1, 2) weighs the edges by it"
            )
        weights = _column(array, chosen[2])
        # If the ids are strings, NumPy has turned the weights into strings too.
        edges.weights = weights_from(weights.astype(float) if weights.dtype.kind in "UST" else weights, "the array")
    return edges.as_listed(options)
