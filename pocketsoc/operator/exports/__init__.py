"""Opens an export offline. Needs nothing but `cryptography`."""
