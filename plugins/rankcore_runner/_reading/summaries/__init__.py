"""Finding the rows that sum up the rows above them, such as a mean or a total.

A row is judged by its values and by its labels. `values.py` says how unlikely it is that an
observation would equal a statistic of the rows above; `labels.py` says how unlike an observation it
is labelled; and `search.py` weighs the two.
"""
