"""Finding the rows that sum up the rows above them, such as a mean or a total.

`rule.py` has the rule. It asks `values.py` whether a row's numbers are a statistic of other rows,
and `labels.py` how the row is labelled. `screening.py` applies it to a file.
"""
