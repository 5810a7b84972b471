"""The way into the ``rankcore`` command, also as ``python -m rankcore_runner``."""

import io
import sys


def main() -> None:
    """Run the command, with no traceback for an interrupt while it loads."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from rankcore_runner._command import main as command

        command(prog_name="rankcore")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
