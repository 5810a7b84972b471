"""Multilevel splitting: a random search through ever rarer rearrangements."""
