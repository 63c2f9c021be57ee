"""Personalized PageRank and its relatives, robust to doubtful seeds.

>>> import pprlab
>>> graph = pprlab.Graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
>>> [node for node, score in graph.rank(["a"]).top(2)]
['a', 'b']

`Graph` takes NetworkX and igraph graphs, SciPy matrices, edge tables and files. `expand` says which nodes belong with
your seeds and which seeds are doubtful. `rankers` lists the methods, `compare` tests them on your seeds,
`evaluate` tests them as recommenders, and `run` runs an experiment, with rankers, noise and measures of your own if
you like. `datasets` gives the known datasets by name.
"""

from . import datasets
from ._checks import PprlabWarning
from ._compare import Comparison, compare
from ._evaluate import Evaluation, evaluate
from ._expansion import Expansion
from ._filters import Selection
from ._fitted import Fitted
from ._graph import Graph, expand, rank
from ._native import __version__
from ._ranking import Ranking
from ._registry import Parameter, RankerInfo, rankers, set_threads
from ._results import Figure, Results, Table, Verdict
from ._routes import Route
from ._run import run
from ._top import Top

__all__ = [
    "Comparison",
    "Evaluation",
    "Expansion",
    "Figure",
    "Fitted",
    "Graph",
    "Parameter",
    "PprlabWarning",
    "RankerInfo",
    "Ranking",
    "Results",
    "Route",
    "Selection",
    "Table",
    "Top",
    "Verdict",
    "__version__",
    "compare",
    "datasets",
    "evaluate",
    "expand",
    "rank",
    "rankers",
    "run",
    "set_threads",
]
