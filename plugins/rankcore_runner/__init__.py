"""The ``rankcore`` command: plans, data files and reports. `rankcore_runner.plots` has its plots."""
