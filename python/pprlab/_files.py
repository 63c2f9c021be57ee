"""Writing files, as the commands do."""

import os
from collections.abc import Sequence

from . import _native


def as_input(path: "str | os.PathLike[str]") -> str:
    """The absolute path, which stays valid if the working directory changes."""
    return "-" if os.fspath(path) == "-" else os.path.join(os.getcwd(), os.path.expanduser(path))


def write(path: "str | os.PathLike[str]", contents: bytes, inputs: Sequence[str] = ()) -> None:
    """Writes the file atomically, and refuses to overwrite one of the `inputs`."""
    path = os.path.expanduser(path)
    _native.check_output(path, inputs)
    try:
        _native.write_file(path, contents)
    except RuntimeError as cause:
        if isinstance(cause, _native.Bug):
            raise
        raise OSError(str(cause)) from None
