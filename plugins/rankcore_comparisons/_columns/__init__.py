"""Linear rank statistics of many columns at once. Each equals that of its column alone."""
