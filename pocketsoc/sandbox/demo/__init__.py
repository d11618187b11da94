"""The demo: one person's journey through the sandbox."""
