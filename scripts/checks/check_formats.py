"""Has NetworkX, igraph, pandas, PyArrow, NumPy and SciPy write one graph in every way that we read, and compares our
ranking of each file with NetworkX's ranking of the graph."""

import bz2
import datetime
import decimal
import io
import json
import lzma
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import zstandard

from common import pprlab, require

ODD_NAMES = ["Ann Lee", "José", "a&b <c>", "007", "7", "O'Neil", "東京"]


@dataclass
class Case:
    name: str
    write: Callable[[Path], object]
    graph: nx.Graph
    flags: tuple[str, ...] = ()


def sample(directed: bool, names: list[str] | None = None, isolated: bool = False) -> nx.Graph:
    """Weights such as 1.05 show a decimal that has lost a zero."""
    rng = np.random.default_rng(12)
    graph = nx.gnm_random_graph(30, 150, seed=12, directed=directed)
    graph.add_edge(3, 3)
    for _, _, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(101, 400)) / 100
    if isolated:
        graph.add_node(30)
    return nx.relabel_nodes(graph, dict(enumerate(names)) if names else {})


def words(odd: bool) -> list[str]:
    plain = [f"{first}{second}" for first in ("an", "bo", "cy", "di", "ed", "fi") for second in "klmnop"]
    return (ODD_NAMES if odd else []) + plain


def unweighted(graph: nx.Graph) -> nx.Graph:
    bare = graph.copy()
    nx.set_edge_attributes(bare, 1, "weight")
    return bare


def counted_from_one(graph: nx.Graph) -> nx.Graph:
    return nx.relabel_nodes(graph, lambda node: node + 1)


def graph_files(directed: bool) -> Iterator[Case]:
    graph = sample(directed, words(odd=True), isolated=True)
    numbered = sample(directed, isolated=True)
    nx.set_node_attributes(numbered, {node: f"name {node}" for node in numbered}, "name")
    multi = (nx.MultiDiGraph if directed else nx.MultiGraph)(graph)
    multi.add_edge("José", "007", weight=2)
    multi.add_edge("José", "007", weight=0.5)
    for kind, each in {"named": graph, "numbered": numbered, "multi": multi}.items():
        for writer in (nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek):
            yield Case(f"networkx-{kind}-{writer.__name__}", lambda path, w=writer, g=each: w(g, path), each)  # type: ignore[misc]
        for key in ("edges", "links"):
            text = json.dumps(nx.node_link_data(each, edges=key))
            yield Case(f"networkx-{kind}-{key}", lambda path, t=text: path.write_text(t), each)  # type: ignore[misc]
    other = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    for form in ("graphml", "graphmlz", "gml", "pajek"):
        yield Case(f"igraph-{form}", lambda path, f=form: other.write(str(path), format=f), graph)  # type: ignore[misc]
    yield Case("pandas-adjacency", nx.to_pandas_adjacency(graph).to_csv, graph)
    yield Case("pandas-adjacency-numbered", nx.to_pandas_adjacency(numbered).to_csv, numbered)
    yield Case("pandas-adjacency.xlsx", nx.to_pandas_adjacency(graph).to_excel, graph)
    matrix = nx.to_scipy_sparse_array(numbered, nodelist=range(31))
    yield Case("scipy.mtx", lambda path: scipy.io.mmwrite(path, matrix), counted_from_one(numbered))
    yield Case("scipy-dense.mtx", lambda path: scipy.io.mmwrite(path, matrix.toarray()), counted_from_one(numbered))
    yield Case("numpy-matrix", lambda path: np.savetxt(path, matrix.toarray()), numbered, ("--matrix",))


def edge_lists(graph: nx.Graph) -> Iterator[Case]:
    bare = unweighted(graph)
    yield Case("networkx-dicts", lambda path: nx.write_edgelist(graph, path), graph)
    yield Case("networkx-dicts-comma.bz2", lambda path: nx.write_edgelist(graph, path, delimiter=","), graph)
    yield Case("networkx-weighted", lambda path: nx.write_weighted_edgelist(graph, path), graph)
    yield Case("networkx-bare", lambda path: nx.write_edgelist(graph, path, data=False), bare)
    frame = nx.to_pandas_edgelist(graph)
    own = frame.set_axis(["fan", "idol", "calls"], axis=1)
    filtered = own.set_axis(own.index * 3 + 1).sample(frac=1, random_state=0)
    timed = own[["fan", "idol"]].assign(seen=pd.date_range("2020-01-01", periods=len(own), freq="h", tz="UTC"))
    for name, table, wanted in [("usual", frame, graph), ("filtered", filtered, graph), ("timed", timed, bare)]:
        yield Case(f"pandas-{name}.csv", table.to_csv, wanted)
        yield Case(f"pandas-{name}.parquet", table.to_parquet, wanted)
        lines = table.to_json(orient="records", lines=True, date_format="iso")
        yield Case(f"pandas-{name}.jsonl", lambda path, t=lines: path.write_text(t), wanted)  # type: ignore[misc]
    yield Case("pandas.xlsx", filtered.to_excel, graph)
    yield Case("pandas.json", lambda path: frame.to_json(path, orient="records", indent=2), graph)
    yield Case("pandas-ends-as-index.parquet", own.set_index(["fan", "idol"]).to_parquet, graph)
    yield Case("pandas-german.csv", lambda path: own.to_csv(path, sep=";", decimal=",", index=False), graph)
    for ending in ("bz2", "xz", "zst", "zip", "tar", "tar.xz"):
        yield Case(f"pandas.csv.{ending}", frame.to_csv, graph)
    text = frame.to_csv().encode()
    for module in (bz2, lzma, zstandard):
        two = module.compress(text[:100]) + module.compress(text[100:])
        yield Case(f"two-streams-{module.__name__}", lambda path, b=two: path.write_bytes(b), graph)  # type: ignore[misc]
    yield Case("arrow-every-type", lambda path: pq.write_table(every_type(frame), path, row_group_size=64), graph)
    yield Case("arrow-parts", lambda path: write_parts(frame, path), graph)


def every_type(frame: pd.DataFrame) -> pa.Table:
    moment = datetime.datetime(2020, 1, 1)
    unused = [
        (1, pa.int8()), (1, pa.uint16()), (True, pa.bool_()), (None, pa.null()), (np.float16(1), pa.float16()),
        (moment, pa.timestamp("ns", "Europe/Paris")), (moment.date(), pa.date32()), (moment.time(), pa.time64("us")),
        (datetime.timedelta(1), pa.duration("s")), (b"\xff\0", pa.binary()), (b"0123", pa.binary(4)),
        ({"x": 1}, pa.struct([("x", pa.int8())])), ([1], pa.list_(pa.int32())), (1, pa.decimal256(50, 2)),
        ([("k", 1)], pa.map_(pa.string(), pa.int64())),
    ]  # fmt: skip
    columns = {f"extra {at}": pa.array([value] * len(frame), kind) for at, (value, kind) in enumerate(unused)}
    columns["source"] = pa.array(frame.source).dictionary_encode()
    columns["target"] = pa.array(frame.target, pa.int8() if frame.target.dtype == "int64" else pa.large_string())
    columns["weight"] = pa.array([decimal.Decimal(str(weight)) for weight in frame.weight], pa.decimal128(6, 3))
    return pa.table(columns)


def write_parts(frame: pd.DataFrame, folder: Path) -> None:
    folder.mkdir()
    for number in range(12):
        frame[number::12].to_parquet(folder / f"part.{number}.parquet")


def check_formats(out: Path) -> None:
    groups = {
        "directed graph files": graph_files(True),
        "undirected graph files": graph_files(False),
        "edge lists with text ids": edge_lists(sample(True, words(odd=False))),
        "edge lists with numbers for ids": edge_lists(sample(True)),
    }
    for title, cases in groups.items():
        folder = out / "files"
        folder.mkdir()
        results = {case.name: error_of(case, folder / case.name) for case in cases}
        wrong = {name: error for name, error in results.items() if not error < 1e-9}
        require(not wrong, f"{len(results)} {title} give NetworkX's ranking {wrong or ''}")
        shutil.rmtree(folder)


def error_of(case: Case, path: Path) -> float:
    case.write(path)
    printed = pprlab("rank", "--edges", path, *case.flags, "--top", "all", "--format", "csv")
    ours = pd.read_csv(io.StringIO(printed), dtype={"node": str}, keep_default_na=False).set_index("node").score
    truth = pd.Series(nx.pagerank(case.graph, tol=1e-15, max_iter=1000)).rename(str)
    return float((ours - truth).abs().sum(skipna=False))
