"""Results: immutable, picklable, readable and convertible to plain data."""
