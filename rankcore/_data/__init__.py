"""Turning what users pass as data into checked arrays."""
