#!/usr/bin/env python3
"""Opens pages of `pprlab expand` in headless Chromium: with hostile names, and with 10 and 5,000 members."""

import csv
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx

from browser import probe
from common import pprlab, require

HOSTILE = [
    "<img src=x onerror=document.title=1>",
    "</text></svg><script>document.title=2</script>",
    '" onpointerenter="document.title=3',
    "</title></style></body><!--",
    "&lt;b&gt; & ]]>",
    "日本語の名前 \U0001f9ec",
    "W" * 300,
    "javascript:alert(1)",
]

PROBE = """
const boxes = [...document.querySelectorAll("#network rect")].map((box) => box.getBoundingClientRect());
const texts = [...document.querySelectorAll("#network text")].map((text) => text.getBoundingClientRect());
const frame = document.getElementById("network").getBoundingClientRect();
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const inside = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
const names = (table) => [...document.querySelectorAll(`#${table} tbody tr:not([hidden])`)]
  .map((row) => row.cells[table == "members" ? 1 : 0].textContent);
const seen = {
  members: names("members"), seeds: names("seeds"), missing: document.getElementById("missing")?.textContent,
  labels: boxes.length, doubtful: document.querySelectorAll("#network .doubtful").length,
  overlaps: boxes.filter((box, at) => boxes.slice(0, at).some((other) => overlap(box, other))).length,
  spills: texts.filter((text, at) => !inside(text, boxes[at]) || !inside(boxes[at], frame)).length,
  smallest: Math.min(...texts.map((text) => text.height)),
  curve: document.querySelector("#curve polyline").getBoundingClientRect().width,
  scrolls: document.documentElement.scrollWidth > innerWidth,
  foreign: document.images.length + document.scripts.length - 2 + performance.getEntriesByType("resource").length,
};
for (const label of document.querySelectorAll("#network g")) label.dispatchEvent(new Event("pointerenter"));
seen.lit = document.querySelectorAll("#network line.near").length;
const drawn = () => document.querySelectorAll("#network g").length;
const width = () => document.getElementById("network").getBoundingClientRect().width;
const unzoomed = width();
document.getElementById("zoom-in").click();
seen.zoom = width() / unzoomed;
document.getElementById("more")?.click();
seen.more = drawn();
document.getElementById("fewer")?.click();
seen.fewer = drawn();
const finder = document.getElementById("find");
finder.value = seen.members.slice(0, 400).at(-1);
finder.dispatchEvent(new Event("input"));
const match = [...document.querySelectorAll("#network .match")].find((label) => label.dataset.name == finder.value);
const window_ = document.querySelector(".scroll").getBoundingClientRect();
seen.found = match?.dataset.name == finder.value && overlap(match.getBoundingClientRect(), window_);
seen.recall = document.querySelector("#recall polyline").getBoundingClientRect().height;
seen.notes = [...document.querySelectorAll("#seeds th")].some((heading) => heading.textContent == "note");
const search = document.querySelector("input[data-table]");
if (search) {
  search.value = seen.members.at(-1);
  search.dispatchEvent(new Event("input"));
  seen.searched = names("members");
}
seen.title = document.title;
"""


def look(folder: Path, edges: Iterable[tuple[str, str]], seeds: list[str], size: int) -> dict[str, Any]:
    with (folder / "edges.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("source", "target"), *edges])
    with (folder / "seeds.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("seed", "note"), *((seed, "x") for seed in seeds)])
    files = ["--edges", folder / "edges.csv", "--seeds-file", folder / "seeds.csv", "--html", folder / "page.html"]
    pprlab("expand", *files, "--size", size)
    seen = probe(folder / "page.html", PROBE)
    require(
        len(seen["members"]) == size and seen["curve"] > 300, f"the page lists {size} members and draws their scores"
    )
    is_readable = seen["overlaps"] == seen["spills"] == 0 and seen["smallest"] >= 10 and not seen["scrolls"]
    require(is_readable, f"its {seen['labels']} labels are legible, and none covers another")
    require(seen["lit"] > 0, "pointing at a name shows its links")
    require(seen["zoom"] > 1.3 and seen["found"], "it zooms, and the search brings a member into view")
    require(seen["recall"] > 100 and seen["notes"], "it draws the recall, and shows the seeds' own column")
    require(seen["foreign"] == 0 and seen["title"].startswith(f"{size} members"), "it loads and runs nothing else")
    return seen


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ring = networkx.relabel_nodes(networkx.ring_of_cliques(20, 15), dict(enumerate(HOSTILE, 1)))
        absent = "<script>document.title=4</script>"
        seen = look(Path(folder), ring.edges, [*HOSTILE[:4], "9", "155", absent], 10)
        is_text = set(HOSTILE) <= {*seen["members"], *seen["seeds"]} and seen["missing"] == absent
        require(is_text, "markup in a name stays text")
        require((seen["labels"], seen["doubtful"]) == (16, 1), "every node is drawn, and the stray seed is marked")

        crowded = networkx.relabel_nodes(networkx.powerlaw_cluster_graph(8000, 4, 0.5, seed=1), "gene{:04}".format)
        seen = look(Path(folder), crowded.edges, [f"gene{number:04}" for number in range(150)], 5000)
        require(seen["searched"] == seen["members"][-1:], "the search finds the last member")
        require(seen["more"] > seen["fewer"] == seen["labels"], "it shows more of the network, and fewer again")


if __name__ == "__main__":
    main()
