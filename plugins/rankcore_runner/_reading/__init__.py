"""Reading data files as people save them, without guessing in silence."""
