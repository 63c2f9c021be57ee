"""Running an experiment."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _checks, _loader, _native, _own, _own_trials
from ._results import Results


def _toml(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise TypeError(f"a spec holds numbers, strings, lists and dicts, not {value!r}")


def run(
    spec: "str | os.PathLike[str] | Mapping[str, Any]",
    *,
    set: Mapping[str, Any] | None = None,
    rankers: _own.Rankers | None = None,
    noise: _own.Rankers | None = None,
    measures: _own.Rankers | None = None,
    out: "str | os.PathLike[str]" = "results",
    data_dir: "str | os.PathLike[str] | None" = None,
    offline: bool = False,
    fresh: bool = False,
    check: bool = False,
    memory: int | None = None,
) -> Results:
    """Runs an experiment, writes its results folder, and returns its tables, verdicts and figures.

    >>> import tempfile, pprlab
    >>> def two_steps(graph, seeds, second=0.5):
    ...     links = graph.to_scipy()
    ...     first = links[[graph.index(seed) for seed in seeds]].sum(axis=0)
    ...     return first + second * (first @ links)
    >>> with tempfile.TemporaryDirectory() as out:
    ...     results = pprlab.run("expansion-smoke", set={"grid.noise": "random"}, rankers=[two_steps], out=out)
    >>> "two_steps" in results.tables["summary"]["algorithm"]
    True
    >>> results.verdicts[0].verdict
    'holds in the cells run'

    Args:
        spec: The path of a TOML spec, the name of a bundled one such as "fig5", a run.json, or a dict of its keys.
        set: Values for dotted keys, as in {"grid.beta": 0.3}.
        rankers: Your own rankers, as functions or a dict from name to function. Each joins the spec's `algorithms`
            unless already there. It is called as `function(graph, seeds)` with a `Graph` and a dict from node to
            weight, and returns an array in the order of `graph.nodes`, a dict or a `Ranking`. A parameter `beta` gets
            the cell's beta, and `user` the user's id; others with numeric defaults can be set and tuned in the spec.
            `graph.rank` defaults to the spec's settings. Calls come from several threads in no fixed order, so derive
            any randomness from the seeds. Passing functions here disables reuse of stored cells; naming them in the
            spec, as in "soft.py:soft_rpr", keeps it.
        noise: Your own noise models, given as `rankers` are. Each joins `grid.noise`. It is called as
            `function(graph, members, count, rng)` with a group's members and a NumPy generator, and returns `count`
            distinct non-members. A trial that needs fewer takes the first ones.
        measures: Your own measures, likewise. Each is called as `function(ranking, wanted)` with the nodes other than
            the seeds, best first, and the set of members to find, and returns a number or None. A parameter `graph`
            gets the graph. Higher is better, unless it has a parameter `lower_is_better=True`.
        out: The parent of the results folder, which is named after the spec, or "spec" for a dict.
        data_dir: Where datasets are kept.
        offline: Never download.
        fresh: Recompute cells even if they are stored.
        check: Write nothing, and compare with the results in `out`. A RuntimeError lists any differences.
        memory: Bytes for factorisations and cached vectors (default 4 GiB).
    """
    given = [ranker.request() for ranker in _own.collect(rankers)] + _own_trials.requests(noise, measures)
    outcome = start(spec, set, given, out, data_dir, offline, memory, fresh=fresh, check=check)
    for warning in outcome.warnings():
        _checks.warn(warning)
    return Results(outcome)


def start(
    spec: "str | os.PathLike[str] | Mapping[str, Any]",
    set: Mapping[str, Any] | None,
    functions: list[dict[str, object]],
    out: "str | os.PathLike[str]",
    data_dir: "str | os.PathLike[str] | None",
    offline: bool,
    memory: int | None,
    *,
    fresh: bool = False,
    check: bool = False,
    name_for_a_dict: str = "spec",
    tables: Iterable[Mapping[str, object]] = (),
) -> _native.Outcome:
    if not isinstance(spec, (str, os.PathLike, Mapping)):
        raise TypeError(f"`spec` must be a path, the name of a bundled spec or a dict, not {spec!r}")
    if not isinstance(set or {}, Mapping):
        raise TypeError(f"`set` must be a dict from dotted key to value, not {set!r}")
    text = None
    if isinstance(spec, Mapping):
        text = "".join(f"{_toml(str(key))} = {_toml(value)}\n" for key, value in spec.items())
        spec = name_for_a_dict
    request = {
        "path": os.path.expanduser(spec),
        "text": text,
        "set": [f"{key}={_toml(value)}" for key, value in (set or {}).items()],
        "out": os.path.expanduser(out),
        "data_dir": None if data_dir is None else os.path.expanduser(data_dir),
        "offline": _checks.flag("`offline`", offline),
        "fresh": _checks.flag("`fresh`", fresh),
        "memory": None if memory is None else _checks.whole("`memory`", memory),
        "check": _checks.flag("`check`", check),
        "tables": list(tables),
        "functions": _loader.functions(functions),
    }
    return _native.run_spec(request)
