"""Forks, copies and signals."""

import multiprocessing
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
