"""A run, written out in each format. Text from users stays text in all of them."""
