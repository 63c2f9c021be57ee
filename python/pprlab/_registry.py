"""The built-in rankers, and the threads that they run on."""

from dataclasses import dataclass

from . import _checks, _native

_MOST_THREADS = 1024


@dataclass(frozen=True)
class Parameter:
    """A ranker's keyword parameter: a number from `low` to `high`. If `default` is None, the ranker estimates it.

    If it has `choices`, it takes one of those words, and `default`, `low` and `high` are positions in `choices`.
    """

    name: str
    default: float | None
    low: float
    high: float
    whole: bool
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class RankerInfo:
    """A ranker's name, description and parameters."""

    name: str
    about: str
    needs_seeds: bool
    params: dict[str, Parameter]


def rankers() -> dict[str, RankerInfo]:
    """Every built-in ranker, by name.

    >>> import pprlab
    >>> pprlab.rankers()["consensus"].params["floor"].default
    0.1
    """
    found = {}
    for ranker in _native.rankers():
        params = {
            param["name"]: Parameter(**param | {"choices": tuple(param["choices"])}) for param in ranker["params"]
        }
        found[ranker["name"]] = RankerInfo(ranker["name"], ranker["about"], ranker["needs_seeds"], params)
    return found


def set_threads(count: int) -> None:
    """Sets how many threads each later call uses; 0, the default, is one for each core. No result depends on it."""
    _native.set_threads(_checks.whole("`count`", count, _MOST_THREADS))
