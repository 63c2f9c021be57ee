"""The built-in rankers, and the threads that they run on."""

from dataclasses import dataclass

from . import _checks, _native

_MOST_THREADS = 1024


@dataclass(frozen=True)
class Parameter:
    """A number from `low` to `high` that a ranker takes as a keyword. Without a `default`, the ranker estimates it.

    If it has `choices`, it takes one of those words, and the numbers are their positions.
    """

    name: str
    default: float | None
    low: float
    high: float
    whole: bool
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class RankerInfo:
    """What a ranker computes and takes."""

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
