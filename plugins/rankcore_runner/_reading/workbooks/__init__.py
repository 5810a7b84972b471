"""Spreadsheets. Each format fills a `Worksheet`, so that all of them mean the same by a cell."""
