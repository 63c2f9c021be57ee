"""Facts about the built-in rankers. They all come from the Rust library, so no ranker is named here."""

from typing import Any

from . import _native

_RANKERS: dict[str, dict[str, Any]] = {ranker["name"]: ranker for ranker in _native.rankers()}


def about(name: object, fact: str, if_unknown: Any = None) -> Any:
    """One fact about a ranker. An unknown name gives `if_unknown`, as the library refuses it later with suggestions."""
    ranker = _RANKERS.get(str(name).strip().lower())
    return if_unknown if ranker is None else ranker[fact]


def plainest(fact: str) -> str:
    """The name of the first ranker for which `fact` is true."""
    return next(name for name, ranker in _RANKERS.items() if ranker[fact])


def describe_parameters() -> str:
    """Lists every ranker's parameters, for the docstring of `Graph.rank`."""

    def shown(param: dict[str, Any]) -> str:
        if param["choices"]:
            return f"{param['name']}={'|'.join(param['choices'])}"
        return f"{param['name']}={'(estimated)' if param['default'] is None else format(param['default'], 'g')}"

    lines = [
        f"{name}: {', '.join(map(shown, ranker['params']))}" for name, ranker in _RANKERS.items() if ranker["params"]
    ]
    return (
        "\nEach ranker's own parameters, with their defaults; among choices, the first is the default:\n\n"
        + "".join(f"- {line}\n" for line in lines)
    )
