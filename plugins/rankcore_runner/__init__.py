"""The ``rankcore`` command: plans, data files and reports. It exports no Python names."""
