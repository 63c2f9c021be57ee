import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pprlab

needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="signals and fork")

# The second thread can send the signal only if the endless call has let go of the GIL.
INTERRUPTED = """
import os, signal, threading, pprlab
signal.signal(signal.SIGINT, signal.default_int_handler)
graph = pprlab.Graph([(node, (node + 1) % 100_000) for node in range(100_000)], directed=False)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print("stopped", graph.rank([0]).top(1)[0][0])
"""
ENDLESS_SPEC = "'expansion-smoke', set={'algorithms': [{'ranker': 'pixie', 'steps': 10**11}]}"


@needs_unix
@pytest.mark.parametrize(
    "call",
    [
        "graph.rank([0], 'pixie', steps=10**11)",
        "graph.rank([0], beta=1e-9)",
        "graph.rank_many([[0]] * 20, beta=1e-9)",
        f"pprlab.run({ENDLESS_SPEC})",
        "pprlab.run('smoke', rankers={'own': lambda graph, seeds: graph.rank(seeds, 'pixie', steps=10**11)})",
    ],
)
def test_ctrl_c_stops_a_long_call_and_the_graph_lives_on(call, tmp_path):
    command = [sys.executable, "-c", INTERRUPTED.format(call=call)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120, check=False)
    assert done.stdout == "stopped 0\n", done.stderr


@needs_unix
def test_ctrl_c_ends_the_command(tmp_path):
    (tmp_path / "edges.txt").write_text("a b\nb a\n", encoding="utf-8")
    arguments = "rank --edges edges.txt --seeds a -a pixie --param steps=1e11".split()  # noqa: SIM905
    with subprocess.Popen(
        [sys.executable, "-m", "pprlab", *arguments], cwd=tmp_path, stderr=subprocess.PIPE
    ) as running:
        assert b"2 nodes" in running.stderr.readline()
        running.send_signal(signal.SIGINT)
        assert running.wait(60) == -signal.SIGINT


def test_threads_share_a_graph_and_get_the_same_bits(web):
    graph = pprlab.Graph(web)

    def scores(node):
        return graph.rank([node, 5], ["ppr", "consensus", "rpr-3", "push", "heat-kernel"][node % 5]).scores

    pprlab.set_threads(1)
    alone = [scores(node) for node in range(100)]
    pprlab.set_threads(3)
    with ThreadPoolExecutor(8) as pool:
        assert np.array_equal(list(pool.map(scores, range(100))), alone)
    pprlab.set_threads(0)


def best_node(graph):
    return graph.rank([3]).top(1)[0]


@needs_unix
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_starts_threads_of_its_own(web):
    graph = pprlab.Graph(web)
    expected = best_node(graph)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(best_node, [graph]).get(60) == expected
