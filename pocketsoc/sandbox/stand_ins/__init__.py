"""Local servers that answer in place of Claude, Clerk and Stripe."""
