"""Exact null distributions, by faster ways than listing every rearrangement."""
