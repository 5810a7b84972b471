"""The method ``auto``. `rule.py` has all its thresholds, and docs/p-values.md explains them."""
