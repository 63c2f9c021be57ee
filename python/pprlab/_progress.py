"""A line on standard error that counts finished work."""

import sys
import time

_EVERY_SECONDS = 0.5


class Progress:
    """If `is_wanted` is None, progress shows on a terminal and in a notebook. Short work shows nothing."""

    def __init__(self, total: int, things: str, is_wanted: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_shown = is_watched if is_wanted is None else is_wanted
        self._total = total
        self._things = things
        self._start = self._last_shown = time.monotonic()
        self._width = 0

    def __call__(self, done: int) -> None:
        now = time.monotonic()
        if not self._is_shown or now - self._last_shown < _EVERY_SECONDS:
            return
        left = f", about {(now - self._start) * (self._total / done - 1):.0f} s left" if done else ""
        line = f"{done} of {self._total} {self._things}{left}".ljust(self._width)
        self._last_shown, self._width = now, len(line)
        print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
