"""The Python client of the APIs. It needs only the standard library."""
