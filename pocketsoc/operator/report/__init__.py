"""The transparency page, as one HTML file."""
