"""Functions that a spec names in a file, as in `soft.py:soft_rpr`."""

import hashlib
import inspect
import json
import sys
import traceback
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from . import _own_trials
from ._own import SUPPLIED, Function, OwnRanker


class Loader:
    """Executes each file once. A loader lasts for one run, so that the next run sees any edit."""

    def __init__(self) -> None:
        self._modules: dict[tuple[Path, bytes], ModuleType] = {}

    def __call__(self, wanted: Mapping[str, Any]) -> tuple[dict[str, object], list[tuple[str, str]]]:
        """Returns the function wrapped for the native module, and its defaults for the run's record."""
        path, source = Path(wanted["path"]).resolve(), wanted["source"]
        if (path, source) not in self._modules:
            self._modules[path, source] = _run_file(path, source)
        function = _function_in(self._modules[path, source], wanted["function"])
        if wanted["key"] == "algorithms":
            ranker = OwnRanker(wanted["name"], function, [*wanted["fixed"], *wanted["tuned"]])
            request = ranker.request(wanted["tuned"])
        elif wanted["key"] == "measures":
            request = _own_trials.measure_request(wanted["name"], function)
        else:
            request = _own_trials.noise_request(wanted["name"], function)
        return request, _defaults(function)


def functions(given: Iterable[Mapping[str, object]] = ()) -> dict[str, object]:
    """All the Python that one run may call: the `given` functions, and those that its spec names."""
    return {"given": list(given), "load": Loader()}


def _run_file(path: Path, source: bytes) -> ModuleType:
    # The module gets a unique name, so that a file called `random.py` hides no other module.
    module = ModuleType(f"_pprlab_{path.stem}_{hashlib.sha256(source).hexdigest()[:8]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Like a script, the file can import its neighbours.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as cause:
        own_frames = cause.__traceback__ and cause.__traceback__.tb_next
        lines = traceback.format_exception(type(cause), cause, own_frames)
        raise ValueError(f"running {path.name} failed:\n{''.join(lines).rstrip()}") from cause
    return module


def _function_in(module: ModuleType, name: str) -> Function:
    function: Function | None = getattr(module, name, None)
    if function is None:
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise ValueError(f"the file has no function `{name}`, only: {', '.join(own) or 'none'}")
    return function


def _defaults(function: Function) -> list[tuple[str, str]]:
    """The parameter defaults that JSON can hold. Any other is recorded only through the hash of its file."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        try:
            text = json.dumps(parameter.default, allow_nan=False)
        except (TypeError, ValueError):
            continue
        if parameter.name not in SUPPLIED:
            found.append((parameter.name, text))
    return found
