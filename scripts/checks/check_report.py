#!/usr/bin/env python3
"""Opens the HTML report in headless Chromium, the LaTeX tables in pdfLaTeX, and PDF figures in PDFium."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pypdfium2

from browser import probe
from common import ROOT, pprlab, require

NASTY = r"<img src=x onerror=document.title=1></svg><script>document.title=2</script> \input{x} 5% & _#$~^[β 日"

PROBE = """
const heading = [...document.querySelectorAll("#run-0 th")].find((cell) => cell.textContent == "avg_rank");
const body = heading.closest("table").tBodies[0];
const column = () => [...body.rows].map((row) => +row.cells[heading.cellIndex].textContent);
const orders = [column()];
for (const _ of [1, 2]) { heading.querySelector("button").click(); orders.push(column()); }
const seen = {
  orders, title: document.title, heading: document.querySelector("#run-0 h3").firstChild.textContent.trim(),
  images: document.images.length, requests: performance.getEntriesByType("resource").length,
  figures: [...document.querySelectorAll("section figure svg")].map((svg) => svg.getBoundingClientRect().height),
  verdicts: document.querySelectorAll(".verdict").length,
};
"""


def check_page(results: Path) -> None:
    pprlab("report", results)
    seen = probe(results / "report.html", PROBE)
    stored, ascending, descending = seen["orders"]
    is_sorted = stored != ascending == sorted(stored) and descending == ascending[::-1]
    require(is_sorted, "a click sorts a column by number, and a second click reverses it")
    is_text = (seen["title"], seen["heading"], seen["images"]) == ("pprlab report", NASTY, 0)
    require(is_text, "markup in a spec stays text")
    require(seen["requests"] == 0 and seen["verdicts"] > 0, "the page shows verdicts and loads nothing else")
    drawn = len(seen["figures"]) == len(list(results.glob("*/*.svg"))) and min(seen["figures"]) > 100
    require(drawn, f"all {len(seen['figures'])} figures are drawn")


def check_latex(results: Path) -> None:
    """In a page of two columns, as narrow as LaTeX's own."""
    tables = sorted(path.relative_to(results).as_posix() for path in results.glob("*/summary.tex"))
    body = "".join(f"\\input{{{table}}}\\clearpage\n" for table in tables)
    preamble = "\\documentclass[twocolumn]{article}\\usepackage{booktabs}"
    (results / "all.tex").write_text(f"{preamble}\\begin{{document}}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=results, capture_output=True, text=True, errors="replace", check=False)
    require(
        done.returncode == 0, f"{len(tables)} LaTeX files compile" + (done.stdout[-2000:] if done.returncode else "")
    )
    faults = re.findall(r"Overfull \\[hv]box.*|Float too large.*|.*multiply defined.*", done.stdout)
    require(
        not faults, "every table fits the page and has a label of its own" + "".join(f"\n{line}" for line in faults)
    )


def check_pdfs(results: Path) -> None:
    run = results / "fig5"
    pprlab("plot", run)
    pprlab("plot", run, "--paper")
    whole, for_paper = (pypdfium2.PdfDocument(run / name)[0] for name in ["n_up.pdf", "n_up.paper.pdf"])
    whole_text, paper_text = (page.get_textpage().get_text_range() for page in [whole, for_paper])
    title = "Recommendation effectiveness"
    require(all(words in whole_text for words in [title, "N↑", "RPR-2"]), "the text of a PDF can be read back")
    is_bare = "reconstructed" in paper_text and title not in paper_text
    require(is_bare and for_paper.get_width() == 504, "a figure for a paper is two columns wide and has no title")
    texts = [part for part in whole.get_objects() if isinstance(part, pypdfium2.PdfTextObj)]
    require(texts and all(text.get_font().is_embedded for text in texts), "its font is embedded")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        results, spec = Path(folder) / "results", Path(folder) / "a-test.toml"
        shutil.copytree(ROOT / "results", results, ignore=shutil.ignore_patterns(".*"))
        shutil.copy(ROOT / "experiments" / "smoke.toml", spec)
        named = f"algorithms=[{{ranker='rpr-1', name='{NASTY}'}}]"
        pprlab(spec, "--out", results, "--set", f"title='{NASTY}'", "--set", named)
        pprlab("plot", results)
        check_page(results)
        check_latex(results)
        check_pdfs(results)


if __name__ == "__main__":
    main()
