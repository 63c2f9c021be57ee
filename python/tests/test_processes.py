"""Forks, copies and signals."""

import copy
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import pytest

import pprlab

needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="signals and fork")


def summary_of(spec, out):
    results = pprlab.run(spec, out=out)
    return str(results), (results.folder / "summary.csv").read_bytes()


@needs_unix
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("spec", ["smoke", "expansion-smoke", "textbook"])
def test_a_forked_worker_runs_a_spec_after_its_parent(spec, tmp_path):
    expected = summary_of(spec, tmp_path / "parent")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(summary_of, [spec, tmp_path / "child"]).get(120) == expected


# Nearly all of this fit is one call into METIS, and a thread sends SIGTERM all the while.
TERMINATED = """
import os, signal, threading, time, numpy, scipy.sparse, pprlab
caught = []
if {has_handler}:
    signal.signal(signal.SIGTERM, lambda *_: caught.append(1))
ends = numpy.random.default_rng(0).integers(30_000, size=(2, 150_000))
graph = pprlab.Graph(scipy.sparse.coo_array((numpy.ones(150_000), ends), shape=(30_000, 30_000)))
done = threading.Event()
def send():
    while not done.wait(0.05):
        os.kill(os.getpid(), signal.SIGTERM)
sender = threading.Thread(target=send)
sender.start()
graph.fit("uppr", partitions=300)
done.set()
sender.join()
caught.clear()
for _ in range(2):
    signal.raise_signal(signal.SIGTERM)
print("caught", len(caught))
"""


@needs_unix
@pytest.mark.parametrize(("has_handler", "code", "printed"), [(True, 0, "caught 2\n"), (False, -signal.SIGTERM, "")])
def test_metis_leaves_sigterm_alone(has_handler, code, printed):
    command = [sys.executable, "-c", TERMINATED.format(has_handler=has_handler)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=False)
    assert (done.returncode, done.stdout) == (code, printed), done.stderr


each_way_to_copy = pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))]
)


@each_way_to_copy
@pytest.mark.parametrize("from_file", [False, True])
def test_graphs_fits_and_rankings_can_be_copied(duplicate, from_file, web, tmp_path):
    nx.write_graphml(web, tmp_path / "web.graphml")
    graph = pprlab.Graph(tmp_path / "web.graphml" if from_file else web)
    fitted = graph.fit("consensus", beta=0.3)
    ranking = fitted.rank([0, 3, 5])
    assert ranking.nodes == graph.nodes
    assert repr(duplicate(graph)) == repr(graph)
    for found in (
        duplicate(graph).rank([0, 3, 5], "consensus", beta=0.3),
        duplicate(fitted).rank([0, 3, 5]),
        duplicate(ranking),
    ):
        assert found.top(5, exclude_seeds=True) == ranking.top(5, exclude_seeds=True)
        assert (found[3], found.support, found.missing) == (ranking[3], ranking.support, [])
        with pytest.raises(TypeError, match="cannot be changed"):
            found.nodes.sort()


@each_way_to_copy
def test_results_can_be_copied(duplicate, tmp_path):
    results = pprlab.run("smoke", out=tmp_path)
    found = duplicate(results)
    assert (str(found), found.verdicts, found._repr_html_()) == (str(results), results.verdicts, results._repr_html_())
    assert found.tables["trials"].to_pandas().equals(results.tables["trials"].to_pandas())
    duplicate(found).figures["n_up"].save(tmp_path / "copy.pdf")
    assert (tmp_path / "copy.pdf").read_bytes() == (results.folder / "n_up.pdf").read_bytes()


@each_way_to_copy
@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs:UserWarning")
def test_a_networkx_graph_that_met_the_backend_can_be_copied(duplicate, web):
    expected = nx.pagerank(web, backend="pprlab")
    assert b"networkx_backend" not in pickle.dumps(web)
    assert nx.pagerank(duplicate(web), backend="pprlab") == expected


def test_pickles_of_version_1_load():
    """Made by the first release with pickles, of the edges 1-7, 2-7, 2-8 and 3-8."""
    from_file, from_list, ranking = pickle.loads((Path(__file__).parent / "version-1.pickle").read_bytes())
    assert from_file.rank([1], "bt-rank")["7"] > from_file.rank([3], "bt-rank")["7"]
    assert from_list.rank([1]).scores == pytest.approx(ranking.scores, abs=1e-9)
    assert ([node for node, _ in ranking.top(1, exclude_seeds=True)], ranking.missing) == ([7], [])


def test_a_pickle_of_a_later_version_is_refused(web):
    graph = pprlab.Graph(web)
    with pytest.raises(ValueError, match="format version 2"):
        graph.__setstate__(graph.__getstate__() | {"version": 2})


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_a_ranker_that_calls_back_gets_one_thread_for_each_worker(tmp_path):
    def threads():
        return len(list(Path("/proc/self/task").iterdir()))

    def calls_back(graph, seeds):
        # Entered again on the same thread, it would wait for itself.
        assert lock.acquire(timeout=30)
        try:
            counts.append(threads())
            return graph.rank(seeds)
        finally:
            lock.release()

    pprlab.run("smoke", out=tmp_path)
    before, counts, workers, lock = threads(), [], 8, threading.Lock()
    pprlab.set_threads(workers)
    try:
        pprlab.run("smoke", rankers=[calls_back], out=tmp_path)
    finally:
        pprlab.set_threads(0)
    assert 0 < max(counts) - before <= 2 * workers + 1
