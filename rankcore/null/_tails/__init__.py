"""Far tails: `further.py` chooses the way to a small p-value."""
