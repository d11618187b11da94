"""Removes threads and expired records, and signs erasure receipts."""
