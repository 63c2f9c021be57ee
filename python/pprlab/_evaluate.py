"""Testing recommenders on training and test data."""

import numbers
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from . import _checks, _logs, _native, _own, _run
from ._results import Results, Table

if TYPE_CHECKING:
    import pandas
    import polars

# These keys say how to read the data, so they go into the spec's `dataset` table.
_READING = (
    *("name", "user", "item", "rating", "timestamp", "time_format"),
    *("columns", "header", "delimiter", "comments", "layout"),
)


class Evaluation(Results):
    """What `evaluate` measured. `evaluation["ease", "recall@20"]` is one value, and iterating gives the summary's rows.

    Its `tables` also hold the paired tests as `pairs`, each user's values as `users`, and any chosen settings as
    `tuning`. Its `folder` exists only if `out` was given.

    Attributes:
        summary: A row for each algorithm and measure, with its `value`, `ci_low` and `ci_high`.
        latex: The tables for a paper, which need the booktabs package.
    """

    summary: Table
    latex: str

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome)
        self.summary = self.tables["summary"]
        self.latex = (self.folder / "summary.tex").read_text(encoding="utf-8")

    def to_pandas(self) -> "pandas.DataFrame":
        """The summary as a pandas DataFrame."""
        return self.summary.to_pandas()

    def to_polars(self) -> "polars.DataFrame":
        """The summary as a polars DataFrame."""
        return self.summary.to_polars()

    def __getitem__(self, key: tuple[str, str]) -> float:
        found = [row["value"] for row in self if (row["algorithm"], row["measure"]) == key]
        if len(found) != 1:
            known = list(dict.fromkeys((row["algorithm"], row["measure"]) for row in self))
            raise KeyError(f"{len(found)} rows of the summary match {key!r}; it has {known}")
        return float(found[0])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.summary)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.summary._repr_html_()


def evaluate(
    train: Any,
    test: Any = None,
    algorithms: Iterable[Any] | str | None = None,
    *,
    measures: Iterable[str] | str = ("recall@20", "ndcg@20"),
    valid: Any = None,
    negatives: Any = None,
    noise_percent: Iterable[float] | float = 0,
    rankers: _own.Rankers | None = None,
    out: "str | os.PathLike[str] | None" = None,
    data_dir: "str | os.PathLike[str] | None" = None,
    offline: bool = False,
    memory: int | None = None,
    **keys: Any,
) -> Evaluation:
    """Fits each algorithm to `train`, lists items for every user of `test`, and measures the lists.

    >>> import pprlab
    >>> train = {"ann": ["tea", "jam"], "bo": ["tea", "jam", "oat"], "cy": ["rye", "fig"], "di": ["rye"]}
    >>> found = pprlab.evaluate(train, {"ann": ["oat"], "di": ["fig"]}, ["ease", "popularity"], measures="recall@1")
    >>> found["ease", "recall@1"]
    1.0

    Args:
        train: A path, the name of a dataset, a pandas, polars or pyarrow table, a sparse matrix of users × items,
            a dict from user to items or to their ratings by item, or rows of (user, item[, rating[, time]]).
        test: Data like `train`. Without it, `train` must be a published split, or a log to divide by the key `split`.
        algorithms: Names, dicts such as {"ranker": "ease", "lambda": 80}, or functions as `run` takes them.
            {"lists": data, "name": "SVD"} measures lists from elsewhere: a path, a table with `user`, `item` and a
            `rank` or a `score`, or a dict from user to items, best first, or to a dict from item to score.
        measures: recall, ndcg, hr, precision, map, mrr, coverage, gini or popularity, each with a cutoff.
        valid: Data like `test`, on which settings are tuned. The tested model is then fitted to `train` plus `valid`.
        negatives: The items that each user's test items are ranked against, as data like `test` or a number to draw.
            The default is all items.
        noise_percent: False interactions to add per hundred true ones.
        rankers: Your own rankers, as in `run`. A user's items are the seeds, and users are the nodes `user:ID`.
        out: If given, the results folder `evaluation` is written in here.
        data_dir: As in `run`, like `offline` and `memory`.
        **keys: Any other key of a spec with kind = "recommend", such as tuning_budget=30, split="last" or core=5.
    """
    if isinstance(test, (list, tuple)) and test and all(isinstance(entry, (str, Mapping)) for entry in test):
        raise TypeError("the second argument is the test data; without any, write algorithms=[...]")
    spec: dict[str, Any] = {"kind": "recommend", "title": "Evaluation", "measures": measures}
    own = _own.collect(rankers)
    if algorithms is not None:
        is_one = isinstance(algorithms, (str, Mapping)) or callable(algorithms)
        listed: list[Any] = [algorithms] if is_one else list(algorithms)
        own += _own.collect([entry for entry in listed if callable(entry)])
        spec["algorithms"] = [_entry(entry) for entry in listed]
    reading = {key: keys.pop(key) for key in _READING if key in keys}
    grid = keys.pop("grid", {})
    if not isinstance(grid, Mapping) or "dataset" in grid:
        raise TypeError('`grid` takes settings with their values, as in {"beta": [0.1, 0.5]}; the data is `train`')

    tables = _logs.Tables()
    dataset = _dataset(train, valid, test, negatives, tables) | reading
    if "algorithms" in spec:
        spec["algorithms"] = [_with_table(entry, tables) for entry in spec["algorithms"]]
    spec |= keys | {"grid": {"dataset": dataset, "noise_percent": noise_percent, **grid}}
    given = [ranker.request() for ranker in own]
    # Every run writes a results folder, which is thrown away unless `out` asks for it.
    with tempfile.TemporaryDirectory() as unwanted:
        folder = out or unwanted
        outcome = _run.start(
            spec, None, given, folder, data_dir, offline, memory, name_for_a_dict="evaluation", tables=tables.given
        )
        for warning in outcome.warnings():
            _checks.warn(warning)
        return Evaluation(outcome)


def _entry(entry: Any) -> Any:
    if callable(entry):
        return entry.__name__
    # `lambda` is a keyword, so dict(...) can only spell it `lambda_`.
    return {str(key).rstrip("_"): value for key, value in entry.items()} if isinstance(entry, Mapping) else entry


def _with_table(entry: Any, tables: _logs.Tables) -> Any:
    if not isinstance(entry, Mapping) or "lists" not in entry or isinstance(entry["lists"], (str, os.PathLike)):
        return entry
    name = {} if "algorithm" in entry else {"name": "lists"}
    return {**name, **entry, "lists": tables.add_lists(entry["lists"])}


def _dataset(train: Any, valid: Any, test: Any, negatives: Any, tables: _logs.Tables) -> dict[str, Any]:
    dataset: dict[str, Any] = {} if isinstance(train, (str, os.PathLike)) else {"name": "data"}
    dataset["path" if test is None else "train"] = tables.add_log(train, "train")
    if test is not None:
        dataset["test"] = tables.add_log(test, "test")
    if valid is not None:
        if test is None:
            raise TypeError("`valid` needs `test`; to validate on part of a single log, give `validation_percent`")
        dataset["valid"] = tables.add_log(valid, "valid")
    if isinstance(negatives, numbers.Integral):
        dataset["negatives"] = negatives if isinstance(negatives, bool) else int(negatives)
    elif negatives is not None:
        dataset["negatives"] = tables.add_log(negatives, "negatives")
    return dataset
