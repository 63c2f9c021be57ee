"""No output replaces an input, and a write keeps what the old file was."""

import os
import stat

import networkx as nx
import pytest

import pprlab


@pytest.fixture
def edges(tmp_path):
    path = tmp_path / "edges.csv"
    nx.to_pandas_edgelist(nx.ring_of_cliques(20, 8)).to_csv(path, index=False)
    return path


def test_nothing_is_written_over_the_graphs_own_file(edges):
    before, graph = edges.read_bytes(), pprlab.Graph(edges)
    found = graph.expand(["0", "1", "2", "3", "4"], size=3)
    roundabout = edges.parent / "new" / ".." / edges.name
    for write in [graph.save, lambda path: graph.save(path, force=True), found.to_html, found.to_graphml]:
        with pytest.raises(ValueError, match="write over|no saved graph"):
            write(roundabout)
    assert edges.read_bytes() == before


def test_save_replaces_another_kind_of_file_only_if_forced(edges):
    graph = pprlab.Graph([("a", "b")])
    with pytest.raises(ValueError, match="force"):
        graph.save(edges)
    graph.save(edges, force=True)
    assert pprlab.Graph(edges).nodes == ["a", "b"]


def test_a_saved_graph_may_replace_itself_but_not_its_seeds(tmp_path):
    saved, seeds = tmp_path / "graph.pprg", tmp_path / "seeds.txt"
    pprlab.Graph([("a", "b")]).save(saved)
    seeds.write_text("a\n", encoding="utf-8")
    graph = pprlab.Graph(saved)
    graph.read_seeds(seeds)
    graph.save(saved, force=True)
    with pytest.raises(ValueError, match="write over"):
        graph.save(seeds, force=True)
    assert seeds.read_text(encoding="utf-8") == "a\n"


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_a_page_follows_a_link_and_keeps_the_mode(edges, tmp_path):
    private, link = tmp_path / "private.html", tmp_path / "link.html"
    private.touch(0o600)
    link.symlink_to(private)
    page = pprlab.Graph(edges).expand(["0", "1", "2", "3", "4"], size=3).to_html(link)
    assert link.is_symlink() and private.read_text(encoding="utf-8") == page
    assert stat.S_IMODE(private.stat().st_mode) == 0o600
