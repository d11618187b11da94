"""Scrubbing and rehydration in the caller's own process, with no AWS."""
