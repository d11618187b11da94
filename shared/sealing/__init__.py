"""Each person's keys, and encryption under them."""
