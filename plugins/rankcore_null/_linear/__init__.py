"""The linear statistic: what `statistic.py` needs is worked out for permutations, and for sign flips."""
