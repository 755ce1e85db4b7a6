"""The `fury` command, which `python -m fury_xlang` also runs."""

import signal
import sys

from ._core import run_command


def main() -> int:
    # Python's handler would hold Ctrl-C back until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
