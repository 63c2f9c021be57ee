"""Personalized PageRank and its relatives, robust to doubtful seeds.

>>> import pprlab
>>> graph = pprlab.Graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
>>> [node for node, score in graph.rank(["a"]).top(2)]
['a', 'b']

`Graph` takes NetworkX and igraph graphs, SciPy matrices, edge tables and files. `rankers` lists the methods, and `run`
runs an experiment, with rankers of your own if you like.
"""

from ._checks import PprlabWarning
from ._fitted import Fitted
from ._graph import Graph, rank
from ._native import __version__
from ._ranking import Ranking
from ._registry import Parameter, RankerInfo, rankers, set_threads
from ._results import Figure, Results, Table, Verdict
from ._run import run

__all__ = [
    "Figure",
    "Fitted",
    "Graph",
    "Parameter",
    "PprlabWarning",
    "RankerInfo",
    "Ranking",
    "Results",
    "Table",
    "Verdict",
    "__version__",
    "rank",
    "rankers",
    "run",
    "set_threads",
]
