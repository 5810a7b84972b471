"""The saddlepoint approximation: `law.py` has its formula, and the other modules each a kind of sum."""
