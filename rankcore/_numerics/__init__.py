"""Numerical engines: sorting, quadrature and extrapolation. Nothing statistical is decided here."""
