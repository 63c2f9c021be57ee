"""Forks, copies and signals."""

import multiprocessing
import signal
import subprocess
import sys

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
