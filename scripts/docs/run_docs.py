#!/usr/bin/env python3
"""Runs the examples of the docs, and writes what they print below them. With --check, fails if that has changed.

An example is a block of `sh` or `python` under `<!-- run -->`. A block of `text` right after it holds its output.
A page's examples run in one empty folder. `<!-- picture PAGE FILE -->` keeps the network of an expand page in FILE.
On a page with `<!-- needs pip -->`, the command `pprlab` is the one that pip installed, which runs Python functions.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from common import DATA, PROGRAM, ROOT, write_or_check

EXAMPLE = re.compile(r"(<!-- run -->\n```(sh|python)\n(.*?)```\n)(\n```text\n.*?```\n)?", re.DOTALL)
PICTURE = re.compile(r"<!-- picture (\S+) (\S+) -->")
NEEDS_PIP = "<!-- needs pip -->"
# These hold a time, or depend on what was stored before.
UNREPEATABLE = ("wrote ", "figure: ")


def run(language: str, code: str, folder: Path) -> str:
    command = ["bash", "-euo", "pipefail", "-c", code] if language == "sh" else [sys.executable, "-c", code]
    path = os.pathsep.join([str(folder / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PPRLAB_DATA_DIR": "datasets", "PYTHONUNBUFFERED": "1"}
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    if done.returncode != 0:
        raise SystemExit(f"this example failed:\n{code}\n{done.stdout}")
    lines = (line.rstrip() for line in done.stdout.strip().splitlines() if not line.startswith(UNREPEATABLE))
    return "\n".join(lines).strip()


def files_of(page: Path, folder: Path) -> dict[Path, str]:
    """The page and its pictures, as its examples make them."""
    # Through a link, so that no output names a folder of the machine.
    (folder / "datasets").symlink_to(DATA.resolve())
    (folder / "bin").mkdir()
    if NEEDS_PIP not in page.read_text(encoding="utf-8"):
        (folder / "bin" / "pprlab").symlink_to(PROGRAM.resolve())

    def with_output(example: re.Match[str]) -> str:
        whole, language, code, old_output = example.groups()
        output = run(language, code, folder)
        return f"{whole}\n```text\n{output}\n```\n" if old_output else str(whole)

    files = {page: EXAMPLE.sub(with_output, page.read_text(encoding="utf-8"))}
    for drawn, kept in PICTURE.findall(files[page]):
        (network,) = re.findall(
            r'<svg[^>]*id="network".*?</svg>', (folder / drawn).read_text(encoding="utf-8"), re.DOTALL
        )
        files[page.parent / kept] = network + "\n"
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    for page in (page for page in pages if EXAMPLE.search(page.read_text(encoding="utf-8"))):
        with tempfile.TemporaryDirectory() as folder:
            files = files_of(page, Path(folder))
        for path, text in files.items():
            write_or_check(path, text, check, f"{path.relative_to(ROOT)} shows what its examples give")


if __name__ == "__main__":
    main()
