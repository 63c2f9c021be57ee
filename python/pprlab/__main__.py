"""The `pprlab` command."""

import signal
import sys

from . import _loader, _native


def main() -> int:
    # Python's Ctrl-C handler would wait for the command to return. Stored results survive a kill at any moment.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_cli(["pprlab", *sys.argv[1:]], _loader.functions())


if __name__ == "__main__":
    sys.exit(main())
