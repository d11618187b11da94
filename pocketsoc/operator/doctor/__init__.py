"""Checks a deployment from outside, by its URLs."""
