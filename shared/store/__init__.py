"""Reads and writes a person's records and files."""
