"""``python -m rankcore_runner`` is the ``rankcore`` command."""

from rankcore_runner._command import main

main(prog_name="rankcore")
