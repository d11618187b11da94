"""Clients of Claude, Convex and the Bridge."""
