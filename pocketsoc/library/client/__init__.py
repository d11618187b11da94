"""The Python client of the two APIs. It needs only the standard library."""
