"""What the package needs to know of the built-in rankers. It all comes from the library, so no name is written here."""

from typing import Any

from . import _native

_RANKERS: dict[str, dict[str, Any]] = {ranker["name"]: ranker for ranker in _native.rankers()}


def about(name: object, fact: str, if_unknown: Any = None) -> Any:
    """The library refuses an unknown name later, with near matches."""
    ranker = _RANKERS.get(str(name).strip().lower())
    return if_unknown if ranker is None else ranker[fact]


def plainest(fact: str) -> str:
    """The first ranker of which this holds."""
    return next(name for name, ranker in _RANKERS.items() if ranker[fact])


def describe_parameters() -> str:
    """For a docstring."""

    def shown(param: dict[str, Any]) -> str:
        if param["choices"]:
            return f"{param['name']}={'|'.join(param['choices'])}"
        return f"{param['name']}={'(estimated)' if param['default'] is None else format(param['default'], 'g')}"

    lines = [
        f"{name}: {', '.join(map(shown, ranker['params']))}" for name, ranker in _RANKERS.items() if ranker["params"]
    ]
    return (
        "\nEach ranker's own parameters, with their defaults; of several words, the first is the default:\n\n"
        + "".join(f"- {line}\n" for line in lines)
    )
