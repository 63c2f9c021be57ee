#!/usr/bin/env python3
"""Writes docs/reference/ from the rankers' files and the installed package. With --check, fails if it is stale."""

import argparse
import functools
import inspect
import itertools
import re
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import pprlab

from common import ROOT, markdown, write_or_check

METHODS = ROOT / "src/rank/methods"
NOTICE = "<!-- scripts/docs/write_reference.py writes this page. -->\n"


def opening_comment(file: Path) -> str:
    lines = itertools.takewhile(lambda line: line.startswith("//!"), file.read_text(encoding="utf-8").splitlines())
    text = "\n".join(line.removeprefix("//!").removeprefix(" ") for line in lines)
    # Links to Rust items mean nothing here.
    return re.sub(r"\[(`[^`]+`)\](\([^)]*\))?", r"\1", text)


def ranker_section(ranker: pprlab.RankerInfo) -> str:
    declaration = re.compile(rf'Ranker::new\(\s*"{ranker.name}"')
    (file,) = (file for file in METHODS.rglob("*.rs") if declaration.search(file.read_text(encoding="utf-8")))

    def row(param: pprlab.Parameter) -> list[str]:
        if param.choices:
            return [f"`{param.name}`", param.choices[0], ", ".join(param.choices)]
        default = "estimated" if param.default is None else f"{param.default:g}"
        return [f"`{param.name}`", default, f"{param.low:g} to {param.high:g}" + ", whole" * param.whole]

    table = (
        markdown(["parameter", "default", "range"], map(row, ranker.params.values())) + "\n" if ranker.params else ""
    )
    source = file.relative_to(ROOT).as_posix()
    return f"## {ranker.name}\n\n*{ranker.about}*\n\n{opening_comment(file)}\n\n{table}[The source](../../{source})\n"


def rankers_page() -> str:
    opening = (
        "# Rankers\n\nIn the equations, `P` holds the chances of following each edge, `s` the seeds' weights, `β` the "
        "chance of a restart, and `π` a walk's scores. [Methods](../methods.md) has what the rankers share.\n"
    )
    return "\n".join([NOTICE, opening, *map(ranker_section, pprlab.rankers().values())])


def as_markdown(docstring: str) -> str:
    """Examples become blocks of code, and the entries under `Args:` or `Attributes:` a list."""

    def convert(paragraph: str) -> str:
        heading, _, entries = paragraph.partition("\n")
        if paragraph.startswith(">>>"):
            return f"```pycon\n{paragraph}\n```"
        if heading not in ("Args:", "Attributes:"):
            return paragraph
        items = re.split(r"\n(?=\S)", textwrap.dedent(entries))
        return "\n".join("- `{}`: {}".format(*" ".join(item.split()).split(": ", 1)) for item in items)

    return "\n\n".join(map(convert, docstring.strip().split("\n\n")))


def call(name: str, function: Callable[..., Any]) -> str:
    given = [param for param in inspect.signature(function).parameters.values() if param.name != "self"]
    bare = inspect.Signature([param.replace(annotation=param.empty) for param in given])
    line = re.sub(r"<[^>]*>", "...", f"{name}{bare}")
    return f"```python\n{textwrap.fill(line, 100, subsequent_indent='    ')}\n```\n\n"


def entries(name: str, thing: Callable[..., object] | ModuleType) -> Iterator[str]:
    if inspect.ismodule(thing):
        yield f"## {name}\n\n{as_markdown(inspect.getdoc(thing) or '')}\n"
        for own in thing.__all__:
            member = getattr(thing, own)
            yield f"### {name}.{own}\n\n{call(own, member)}{as_markdown(inspect.getdoc(member) or '')}\n"
        return
    is_made_by_users = name == "Graph" or not inspect.isclass(thing)
    yield f"## {name}\n\n{call(name, thing) if is_made_by_users else ''}{as_markdown(inspect.getdoc(thing) or '')}\n"
    for own, member in vars(thing).items() if inspect.isclass(thing) else ():
        is_attribute = isinstance(member, (property, functools.cached_property))
        if not own.startswith("_") and (is_attribute or inspect.isfunction(member)):
            signature = "" if is_attribute else call(own, member)
            yield f"### {name}.{own}\n\n{signature}{as_markdown(inspect.getdoc(member) or '')}\n"


def python_page() -> str:
    names = [name for name in pprlab.__all__ if not name.startswith("_")]
    names.sort(key=lambda name: name != "Graph")
    opening = "# Python reference\n\n`help()` shows the same, with the types. [An overview](../python.md).\n"
    return "\n".join([NOTICE, opening, *(entry for name in names for entry in entries(name, getattr(pprlab, name)))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    for name, text in {"rankers": rankers_page(), "python": python_page()}.items():
        page = ROOT / "docs/reference" / f"{name}.md"
        write_or_check(page, text, check, f"the reference of {name} matches the code")


if __name__ == "__main__":
    main()
